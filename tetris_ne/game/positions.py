"""Positions in JSON: a board, a piece, and perhaps a height and the next piece."""

import functools
import io
import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tetris_ne.errors import InputError, whole_number
from tetris_ne.files.strict_json import parse_json
from tetris_ne.files.text import MEGABYTE, as_number, encoding_of, plain
from tetris_ne.game.batch import Board, trimmed
from tetris_ne.game.pieces import FULL_ROW, PIECES
from tetris_ne.game.rules import Rules, checked_piece

_MOST_IN_AN_ARRAY = 64 * MEGABYTE


@dataclass(frozen=True)
class Position:
    board: Board
    piece: int
    rules: Rules
    next: int | None = None


@functools.cache
def _mention_the_preview() -> None:
    logging.getLogger("tetris_ne").warning("the key 'next' is ignored without --preview 1")


def parse_position(data: Any, rules: Rules) -> Position:
    """Under `rules`, unless it has a height of its own."""
    if not isinstance(data, Mapping):
        raise InputError("a position must be an object with 'board' and 'piece'")
    for key in ("board", "piece"):
        if key not in data:
            raise InputError(f"the key '{key}' is missing")
    piece = checked_piece(data["piece"])
    rules = rules.changed(height=as_number(data.get("height")))
    known = None
    if not rules.preview and data.get("next") is not None:
        _mention_the_preview()
    if rules.preview:
        if data.get("next") is None:
            raise InputError("the key 'next' is missing, and a preview needs it")
        known = PIECES.index(checked_piece(data["next"]))
    board = data["board"].tolist() if hasattr(data["board"], "tolist") else data["board"]
    if not isinstance(board, Sequence) or isinstance(board, str):
        raise InputError("board must be a list of rows")
    rows = [
        whole_number(f"board row {y}", as_number(row), 0, FULL_ROW) for y, row in enumerate(board)
    ]
    if FULL_ROW in rows:
        raise InputError(f"board row {rows.index(FULL_ROW)} is full, and would have cleared")
    if any(rows[rules.height :]):
        raise InputError(f"board has cells above the height of {rules.height}")
    return Position(trimmed(tuple(rows)), PIECES.index(piece), rules, known)


def read_positions(
    stream: "io.BufferedReader[Any]", source: str, rules: Rules
) -> Iterator[Position]:
    """A line at a time, so that another program can converse through a pipe."""
    text = io.TextIOWrapper(stream, encoding_of(stream.peek(4)), errors="replace")
    for place, data in _values(text, source):
        try:
            yield parse_position(data, rules)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None


def _values(text: io.TextIOBase, source: str) -> Iterator[tuple[str, Any]]:
    """Of each line, or of one array that fills the file. Each comes with its place."""
    is_first = True
    for number, line in enumerate(iter(lambda: text.readline(MEGABYTE + 1), ""), start=1):
        place = f"{source}, line {number}"
        if is_first and plain(line).lstrip().startswith("["):
            whole = "\n" * (number - 1) + line + text.read(_MOST_IN_AN_ARRAY)
            if len(whole) > _MOST_IN_AN_ARRAY:
                raise InputError(f"{source}: an array is limited to 64 MB; give a position a line")
            for index, data in enumerate(parse_json(plain(whole), source), start=1):
                yield f"{source}, position {index}", data
        elif len(line) > MEGABYTE:
            raise InputError(f"{place} is longer than the limit of 1 MB")
        elif line := plain(line).strip():
            is_first = False
            yield place, parse_json(line, place)
