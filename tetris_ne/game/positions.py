"""Positions in JSON: a board, a piece, and perhaps its size, the next piece and the held one."""

import functools
import io
import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from tetris_ne.arrays import Array
from tetris_ne.errors import InputError, naming, true_or_false, whole_number
from tetris_ne.files.strict_json import depth_change, is_list_like, parse_json
from tetris_ne.files.text import MEGABYTE, as_number, encoding_of, plain
from tetris_ne.game.batch import Board, padded
from tetris_ne.game.boards import parse_board
from tetris_ne.game.games import games_on
from tetris_ne.game.pieces import EMPTY_HOLD, NO_PIECE, PIECE_COUNT, PIECES
from tetris_ne.game.rules import Rules, checked_piece

_MOST_IN_AN_ARRAY = 64 * MEGABYTE


@dataclass(frozen=True)
class Position:
    """A board and the piece to place on it. Pieces are numbered as in PIECES."""

    board: Board
    piece: int
    rules: Rules
    next: int = NO_PIECE
    held: int = NO_PIECE
    can_swap: bool = True  # where the rules have a hold

    def as_games(self) -> Array:
        """Return the position as an array of one GAME record."""
        return games_on(
            padded([self.board]),
            piece=self.piece,
            known=self.next,
            held=self.held,
            can_swap=self.can_swap,
        )


@functools.cache
def _warn_once(message: str) -> None:
    logging.getLogger("tetris_ne").warning(message)


def parse_position(data: Any, rules: Rules) -> Position:
    """Return the position in a mapping, under `rules` unless it has a size of its own."""
    if not isinstance(data, Mapping):
        raise InputError("a position must be an object with 'board' and 'piece'")
    for key in ("board", "piece"):
        if key not in data:
            raise InputError(f"the key '{key}' is missing")
    piece = _piece_number(data["piece"])
    rules = rules.changed(**{key: as_number(data.get(key)) for key in ("width", "height")})
    coming = data.get("next")
    if rules.preview and coming is None:
        raise InputError("the key 'next' is missing, and a preview needs it")
    if not rules.preview and coming is not None:
        _warn_once("the key 'next' is ignored without --preview 1")
    board = parse_board(data["board"], rules)
    if data.get("height") is None and _shows_a_lower_ceiling(data["board"], board, rules):
        _warn_once(
            f"a grid of {len(data['board'])} rows is scored at height {rules.height}. "
            "If it is the whole board, give its height"
        )
    known = _piece_number(coming) if rules.preview else NO_PIECE
    return Position(board, piece, rules, known, *_state_of_the_hold(data, rules))


def _state_of_the_hold(data: Mapping[str, Any], rules: Rules) -> tuple[int, bool]:
    """Return the held piece, and whether the player may still swap."""
    held = data.get("held")
    if not rules.hold:
        if held is not None:
            _warn_once("the key 'held' is ignored without --hold")
        return NO_PIECE, False
    can_swap = true_or_false("can_swap", data.get("can_swap", True))
    is_empty = held is None or as_number(held) == EMPTY_HOLD
    return NO_PIECE if is_empty else _piece_number(held), can_swap


def _piece_number(piece: Any) -> int:
    """Take a piece's letter, or its number as the environments give it."""
    if isinstance(piece, str) or piece is None:
        return PIECES.index(checked_piece(piece))
    return whole_number("a piece that is no letter", piece, 0, PIECE_COUNT - 1)


def _shows_a_lower_ceiling(given: Any, board: Board, rules: Rules) -> bool:
    is_grid = is_list_like(given) and any(map(is_list_like, given[:1]))
    return is_grid and len(board) < len(given) < rules.height


def read_positions(
    stream: "io.BufferedReader[Any]", source: str, rules: Rules
) -> Iterator[Position]:
    """Yield each position as soon as it is whole, so that a program can converse through a pipe."""
    text = io.TextIOWrapper(stream, encoding_of(stream.peek(4)), errors="replace")
    try:
        for place, data in _values(text, source):
            with naming(place):
                position = parse_position(data, rules)
            yield position
    except UnicodeError as error:
        raise InputError(f"{source} is not a text file: {error}") from None


def _values(text: io.TextIOBase, source: str) -> Iterator[tuple[str, Any]]:
    """Yield each JSON value with its place. An array that fills the file gives its items."""
    lines = enumerate(iter(lambda: text.readline(MEGABYTE + 1), ""), start=1)
    is_first = True
    for number, line in lines:
        if is_first and plain(line).lstrip().startswith("["):
            whole = "\n" * (number - 1) + line + text.read(_MOST_IN_AN_ARRAY)
            if len(whole) > _MOST_IN_AN_ARRAY:
                raise InputError(f"{source}: an array is limited to 64 MB; give a position a line")
            for index, data in enumerate(parse_json(plain(whole), source), start=1):
                yield f"{source}, position {index}", data
        elif plain(line).strip():
            is_first = False
            place = f"{source}, line {number}"
            yield place, parse_json(_whole_value(line, lines, place), place)


def _whole_value(first: str, lines: Iterator[tuple[int, str]], place: str) -> str:
    """Return a line, with those after it if it is the first of an indented value."""
    parts = [plain(first)]
    size = len(first)
    # A line that merely lacks its last brace must fail at once, and not wait on a pipe.
    is_indented = parts[0].rstrip().endswith(("{", "[", ",", ":"))
    depth = depth_change(parts[0]) if is_indented else 0
    while depth > 0 and size <= MEGABYTE:
        _, line = next(lines, (0, ""))
        if not line:
            break
        parts.append(plain(line))
        size += len(line)
        depth += depth_change(line)
    if size > MEGABYTE:
        raise InputError(f"{place}: a position is longer than the limit of 1 MB")
    return "".join(parts).strip()
