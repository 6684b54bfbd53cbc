"""A board as people give it: rows as numbers from the bottom up, or rows of cells from the top."""

import re
from collections.abc import Sequence
from typing import Any

from tetris_ne.errors import InputError, brief, whole_number
from tetris_ne.files.text import as_number
from tetris_ne.tetris.game.batch import Board, trimmed
from tetris_ne.tetris.game.pasted import EMPTY_MARKS, bare_rows, picture_lines
from tetris_ne.tetris.game.pieces import MIN_WIDTH, ROWS
from tetris_ne.tetris.game.rules import Rules

_LARGEST_COLOUR = 255


class RowError(InputError):
    """A fault in one row of a board."""

    def __init__(self, message: str, place: int) -> None:
        super().__init__(message)
        self.place = place  # among the rows as they were given, from 0


def parse_board(given: Any, rules: Rules) -> Board:
    """Return a board that a game could reach, as bits for each row from the bottom up."""
    width = rules.width
    board = given.tolist() if hasattr(given, "tolist") else given
    if isinstance(board, str):
        board = _lines_of(board, width)
    if not isinstance(board, Sequence):
        raise InputError("board must be a list of rows")
    is_text = all(isinstance(row, str) for row in board)
    if is_text:
        board = [line for _, line in picture_lines(board, width)]
    is_top_first = any(_is_cells(row, width) for row in board)
    if is_top_first and is_text:
        board = bare_rows(board, width)
    rows = []
    for place, row in enumerate(board):
        try:
            bits = (
                _from_cells(row, place, width) if is_top_first else _from_number(row, place, rules)
            )
        except InputError as error:
            raise RowError(str(error), place) from None
        rows.append(bits)
    places = list(range(len(rows)))
    if is_top_first:
        rows.reverse()
        places.reverse()
    return _reachable(trimmed(tuple(rows)), places, rules)


def _reachable(stack: Board, places: list[int], rules: Rules) -> Board:
    """Return a stack if a game can give it. `places` has each row's place as it was given."""
    if rules.full_row in stack:
        y = stack.index(rules.full_row)
        raise RowError(f"board row {y} is full, and would have cleared", places[y])
    if 0 in stack:
        y = stack.index(0)
        raise RowError(
            f"board row {y} is empty under a filled one, which no game can give. "
            "Rows as numbers come bottom first, and rows of cells top first",
            places[y],
        )
    if len(stack) > rules.height:
        top = places[len(stack) - 1]
        advice = f". For a higher game, give a height of {len(stack)} or more"
        advice = advice if len(stack) <= ROWS else ""
        raise RowError(f"board has cells above the height of {rules.height}{advice}", top)
    return stack


def _lines_of(picture: str, width: int) -> list[str]:
    lines = re.split(r"\r\n|[\r\n/]", picture.strip("\r\n"))
    rows = picture_lines(lines, width)
    if not (rows and all(_is_cells(row, width) for _, row in rows)):
        raise InputError(f"board must be a list of rows, a fumen code, or lines of {width} cells")
    return lines


def _is_cells(row: Any, width: int) -> bool:
    if isinstance(row, str):
        # A number may be quoted, but none needs as many characters as a row has cells.
        return len(row) == width or isinstance(as_number(row), str)
    return isinstance(row, Sequence) or getattr(row, "size", 1) > 1


def _from_cells(row: Any, place: int, width: int) -> int:
    cells = row.tolist() if hasattr(row, "tolist") else row
    name = f"board row {place + 1} from the top"
    if not isinstance(cells, Sequence) or len(cells) != width:
        is_narrower = isinstance(cells, Sequence) and MIN_WIDTH <= len(cells) < width
        advice = ". If the board is narrower, give its width" if is_narrower else ""
        raise InputError(f"{name} must have {width} cells, and is {brief(cells)}{advice}")
    return sum(_is_filled(cell, name) << x for x, cell in enumerate(cells))


def _is_filled(cell: Any, row_name: str) -> bool:
    if isinstance(cell, bool) or cell is None:
        return bool(cell)
    if isinstance(cell, str) and len(cell) <= 1:
        return cell not in EMPTY_MARKS
    return whole_number(f"a cell of {row_name}", as_number(cell), 0, _LARGEST_COLOUR) > 0


def _from_number(row: Any, y: int, rules: Rules) -> int:
    if isinstance(row, str) and re.fullmatch(r"0[0-9]+", row.strip()):
        raise InputError(
            f"board row {y} is {brief(row)}: give a number, or all {rules.width} cells"
        )
    return whole_number(f"board row {y}", as_number(row), 0, rules.full_row)
