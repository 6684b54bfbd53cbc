"""SameGame boards as people write them: rows of characters, tables, and lists in JSON."""

import re
import string
from dataclasses import dataclass
from typing import Any

import numpy as np

from tetris_ne.errors import InputError, brief
from tetris_ne.puzzles.samegame import MAX_SIDE
from tetris_ne.support.arrays import Array
from tetris_ne.support.documents import parse_json
from tetris_ne.support.spreadsheets import as_whole, is_error_value, read_table, without_comment

# A board holds each colour as the code of one of these.
_SYMBOLS = string.digits + string.ascii_uppercase
_SHORTEST_HEADER = 5


@dataclass(frozen=True)
class _Row:
    place: str
    cells: list[str]
    is_separated: bool = True


def parse_board(text: str) -> Array:
    """Return the board in a text, as [column, row] from the bottom left.

    Rows come top first, perhaps under a line of sizes and colours.
    """
    lines = [without_comment(line) for line in text.split("\n")]
    if re.match(r"\s*+(\[|//|/\*)", "\n".join(lines)):
        rows = _listed_rows(parse_json("\n".join(lines), "it"))
    else:
        rows = _without_sizes(_written_rows(text))
    _check(rows)
    colours = dict.fromkeys(cell for row in rows for cell in row.cells)
    unused = [symbol for symbol in _SYMBOLS[::-1] if symbol not in colours]
    if len(colours) > len(_SYMBOLS):
        raise InputError(f"a board has at most {len(_SYMBOLS)} colours, not {len(colours):,}")
    codes = {colour: ord(colour if len(colour) == 1 else unused.pop()) for colour in colours}
    return np.array([[codes[cell] for cell in row.cells] for row in reversed(rows)]).T.copy()


def _listed_rows(board: Any) -> list[_Row]:
    if not all(isinstance(row, list | str) for row in board):
        raise InputError("a board in JSON is a list of rows, each a list of colours")
    return [
        _Row(f"row {y}", [as_whole(str(cell)).upper() for cell in row])
        for y, row in enumerate(board, start=1)
    ]


def _written_rows(text: str) -> list[_Row]:
    """Return the rows of a table, or of a picture with a character for each cell."""
    if "#" not in text and "N/A" not in text.upper():  # the slash of an error parts no rows
        text = text.replace("/", "\n")
    has_separators = re.search(r"^[^#\n]*[,;|\t]", text, re.MULTILINE)
    rows = []
    for row in read_table(text):
        cells = [as_whole(cell).upper() for cell in row.cells[not row.cells[0] :]]
        # Blocks of equal length, as in "RGBBG GGRBR", are spaced for the eye.
        are_blocks = len(cells[0]) > 2 and len(set(map(len, cells))) == 1
        is_a_picture = not has_separators and (len(cells) == 1 or are_blocks)
        rows.append(
            _Row(
                f"line {row.line}",
                list("".join(cells)) if is_a_picture else cells,
                not is_a_picture,
            )
        )
    return rows


def _without_sizes(rows: list[_Row]) -> list[_Row]:
    """Remove a first line of width, height and colours, as the standard set has."""
    if len(rows) < 2 or not rows[0].is_separated:
        return rows
    first, second, *_ = rows
    if len(first.cells) != 3 or not all(re.fullmatch("[0-9]{1,3}", cell) for cell in first.cells):
        return rows
    is_like_the_first = len(second.cells) == 3 and second.is_separated
    if is_like_the_first and not "".join(second.cells).isalpha():
        return rows
    width, height = map(int, first.cells[:2])
    if sorted((width, height)) != sorted((len(rows) - 1, len(second.cells))):
        found = f"{len(rows) - 1} rows, the first of {len(second.cells)} cells"
        raise InputError(f"{first.place} says {width}×{height}, but found {found}")
    return rows[1:]


def _check(rows: list[_Row]) -> None:
    if not (0 < len(rows) <= MAX_SIDE and 0 < len(rows[0].cells) <= MAX_SIDE):
        raise InputError(f"a board has 1 to {MAX_SIDE} rows and columns")
    width = len(rows[0].cells)
    for row in rows:
        for cell in row.cells:
            if is_error_value(cell) or not re.fullmatch("[0-9A-Z]+", cell):
                raise InputError(f"{row.place}: {brief(cell)} is not a colour of digits or letters")
        if len(row.cells) != width:
            raise InputError(f"{row.place} has {len(row.cells)} cells, and the first row {width}")
    if _is_a_header(rows[0].cells, {cell for row in rows[1:] for cell in row.cells}):
        raise InputError(f"{rows[0].place} looks like the names of columns; remove it")


def _is_a_header(cells: list[str], colours: set[str]) -> bool:
    """Return whether a first row counts up, mostly by colours that the board does not have."""
    is_distinct = len(set(cells)) == len(cells) >= _SHORTEST_HEADER
    counts_up = cells == sorted(cells, key=lambda cell: (len(cell), cell))
    return bool(colours) and is_distinct and counts_up and len(set(cells) - colours) > 1
