"""Sudoku grids as people write them: lines, rows, printed frames and CSV, one or many in a file."""

import math
import re

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.errors import InputError, brief
from tetris_ne.puzzles.sudoku import check_givens

_SIZES = (4, 9)
_BLANKS = ("", " ", ".", "0", "_", "*", "?", "x", "X")
_BARS = "[|│┃║!]"
# A whole grid in one field, beside which a line may have a solution or a rating.
_ONE_FIELD = re.compile(r"(?<![\w.*?])([\d._*?xX]{81}|[\d._*?xX]{16})(?![\w.*?])")
_Row = tuple[int, list[str]]


def _framed_cells(line: str) -> list[str] | None:
    """Of a row whose boxes stand between bars, where a space may be a blank."""
    boxes = re.split(_BARS, line.rstrip())
    if not boxes[-1] and not boxes[0].strip() and len(boxes) > 3:
        boxes = boxes[1:-1]
    elif len(boxes) in (2, 3):
        width = len(boxes[1]) if len(boxes) == 3 else 5
        boxes = [boxes[0].rjust(width), *boxes[1:-1], boxes[-1].ljust(width)]
    size = len(boxes)
    if size in (2, 3) and all(len(box) == 2 * size + 1 and box[::2].isspace() for box in boxes):
        return [cell for box in boxes for cell in box[1::2]]
    return list("".join(boxes)) if size in (2, 3) and {*map(len, boxes)} == {size} else None


def _cells_of(line: str) -> list[str]:
    for separator in ",;\t":
        if separator in line:
            cells = [cell.strip(' "') for cell in line.split(separator)]
            if all(len(cell) <= 1 for cell in cells):
                return cells[:-1] if len(cells) - 1 in _SIZES and not cells[-1] else cells
    between_bars = [cell.strip() for cell in re.split(_BARS, line.strip())]
    for cells in (between_bars[1:-1], between_bars):
        is_row = len(cells) in _SIZES and all(len(cell) <= 1 for cell in between_bars)
        if is_row and not _framed_cells(line):
            return cells if len(cells) == len(between_bars) or not between_bars[0] else between_bars
    return _framed_cells(line) or list(re.sub(rf'{_BARS}|[\s,;/"\[\]]', "", line))


def _puzzle_field(number: int, line: str) -> str | None:
    """Of the grids on a line, the one with most blanks."""
    fields: list[str] = _ONE_FIELD.findall(line)
    if len(fields) == 1 and re.fullmatch("[1-9]{81}", fields[0]) and re.search(r"[,;]", line):
        raise InputError(f"line {number} has a solution, but no grid of 81 cells beside it")
    return max(fields, key=lambda field: sum(map(field.count, _BLANKS[1:])), default=None)


def _grid(rows: list[_Row]) -> Array:
    size = len(rows[0][1])
    if size not in _SIZES:
        raise InputError(f"line {rows[0][0]} has {size} cells, not 9, 4, 81 or 16")
    grid = np.zeros((size, size), np.int64)
    for y, (number, cells) in enumerate(rows):
        if len(cells) != size:
            raise InputError(f"line {number} (row {y + 1}) has {len(cells)} cells, not {size}")
        for x, cell in enumerate(cells):
            if cell not in _BLANKS and cell not in "123456789"[:size]:
                place = f"line {number}, row {y + 1}, column {x + 1}"
                raise InputError(f"{place}: {brief(cell)} is not a blank or 1 to {size}")
            grid[y, x] = 0 if cell in _BLANKS else int(cell)
    if len(rows) < size:
        raise InputError(f"the grid from line {rows[0][0]} has {len(rows)} rows, not {size}")
    try:
        check_givens(grid)
    except InputError as error:
        raise InputError(f"the grid from line {rows[0][0]}: {error}") from None
    return grid


def parse_grids(text: str) -> list[Array]:
    grids: list[Array] = []
    rows: list[_Row] = []
    for number, line in enumerate(text.split("\n"), start=1):
        line = line if _ONE_FIELD.search(line) and line[1:2].isupper() else line.partition("#")[0]
        is_rule = re.fullmatch(r"[-+=|:*\s\u2500-\u257f]*", line) and re.search(r"[-=─━═]", line)
        is_empty = not line.strip() and line.count("\t") + 1 not in _SIZES
        whole = _puzzle_field(number, line)
        cells = list(whole) if whole else _cells_of(line)
        is_title = not (rows or whole) and (re.search(r"[^\W\dxX_]", line) or len(cells) < 4)
        if is_rule or is_empty or is_title:
            continue
        if not rows and len(cells) in (16, 81):
            size = math.isqrt(len(cells))
            rows = [(number, cells[start : start + size]) for start in range(0, size * size, size)]
        else:
            rows.append((number, cells))
        if len(rows) == len(rows[0][1]) or len(rows[0][1]) not in _SIZES:
            grids, rows = [*grids, _grid(rows)], []
    if not (rows or grids):
        raise InputError("there is no grid in it")
    return [*grids, _grid(rows)] if rows else grids
