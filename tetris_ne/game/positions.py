"""Positions as JSON lines: a board, a piece and a height."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from tetris_ne.errors import InputError, brief, whole_number
from tetris_ne.files.strict_json import parse_json
from tetris_ne.files.text import MEGABYTE, encoding_of, parse_number, plain
from tetris_ne.game.pieces import FULL_ROW, MIN_HEIGHT, PIECES, ROWS
from tetris_ne.game.rules import Board, trimmed


@dataclass(frozen=True)
class Position:
    board: Board
    piece: int
    height: int


def _whole(name: str, value: Any, low: int, high: int) -> int:
    try:
        value = parse_number(value) if isinstance(value, str) else value
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    is_whole = isinstance(value, float) and value.is_integer()
    return whole_number(name, int(value) if is_whole else value, low, high)


def parse_position(data: Any) -> Position:
    if not isinstance(data, Mapping):
        raise InputError("a position must be an object with 'board' and 'piece'")
    for key in ("board", "piece"):
        if key not in data:
            raise InputError(f"the key '{key}' is missing")
    piece = str(data["piece"]).strip().upper()
    if piece not in PIECES:
        raise InputError(f"unknown piece {brief(data['piece'])}. Choose from: {', '.join(PIECES)}.")
    height = data.get("height")
    height = ROWS if height is None else _whole("height", height, MIN_HEIGHT, ROWS)
    if not isinstance(data["board"], list | tuple):
        raise InputError("board must be a list of rows")
    rows = [_whole(f"board row {y}", row, 0, FULL_ROW) for y, row in enumerate(data["board"])]
    if FULL_ROW in rows:
        raise InputError(f"board row {rows.index(FULL_ROW)} is full, and would have cleared")
    if any(rows[height:]):
        raise InputError(f"board has cells above the height of {height}")
    return Position(trimmed(tuple(rows[:height])), PIECES.index(piece), height)


def read_positions(stream: "io.BufferedReader[Any]", source: str) -> Iterator[Position]:
    """A line at a time, so that another program can converse through a pipe."""
    text = io.TextIOWrapper(stream, encoding_of(stream.peek(4)), errors="replace")
    for number, line in enumerate(iter(lambda: text.readline(MEGABYTE + 1), ""), start=1):
        place = f"{source}, line {number}"
        if len(line) > MEGABYTE:
            raise InputError(f"{place} is longer than the limit of 1 MB")
        if line := plain(line).strip():
            data = parse_json(line, place)
            try:
                yield parse_position(data)
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
