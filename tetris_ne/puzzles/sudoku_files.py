"""Sudoku grids as people write them, one or many in a file, read a line at a time."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from tetris_ne.errors import InputError, brief, naming
from tetris_ne.puzzles.sudoku import check_givens
from tetris_ne.support.arrays import Array
from tetris_ne.support.spreadsheets import as_whole, is_error_value, without_comment

SIZES = (4, 9)
GRID_SIZES = (16, 81)
_BLANK_MARKS = ".0_*?xX-"
BLANKS = ("", " ", *_BLANK_MARKS)
_CELL_MARKS = frozenset("123456789" + _BLANK_MARKS)
_BARS = "[|│┃║!]"
# A field this long that is mostly cells is meant as a grid, and is no title, id or rating.
_LONG_FIELD = 40


def is_rule(line: str) -> bool:
    """Return whether a line only draws a frame."""
    has_stroke = re.search(r"[-=─━═]", line)
    return bool(has_stroke and re.fullmatch(r"[-+=|:*\s\u2500-\u257f]*", line))


def whole_grid(line: str, number: int) -> str | None:
    """Return the field that holds a whole grid. Beside it may stand a solution or a rating."""
    grids = []
    for field in re.findall(r"[\w.*?-]+", line):
        # A dash is a blank, unless it joins a label to the grid.
        joined = [part for part in field.split("-") if len(part) == max(GRID_SIZES)]
        meant: str = joined[0] if joined else field
        cells = sum(mark in _CELL_MARKS for mark in meant)
        if cells == len(meant) and cells in GRID_SIZES:
            grids.append(meant)
        elif len(meant) > _LONG_FIELD and cells > 0.9 * len(meant):
            return meant  # broken, which the caller will name
    if len(grids) == 1 and re.fullmatch("[1-9]{81}", grids[0]) and re.search(r"[,;]", line):
        raise InputError(f"line {number} has a solution, but no grid of 81 cells beside it")
    return max(
        grids, key=lambda grid: (len(grid), sum(map(grid.count, _BLANK_MARKS))), default=None
    )


def row_cells(line: str) -> list[str]:
    """Return the cells of a line that holds no whole grid in one field."""
    for read in (_separated_cells, _float_cells, _framed_cells, _cells_between_bars):
        if cells := read(line):
            return cells
    return list(re.sub(rf'{_BARS}|[\s,;/"\[\]]', "", line))


def is_title(line: str, cells: list[str]) -> bool:
    """Return whether a line between grids is a title or a header, and not a broken row."""
    if len(cells) < min(SIZES):
        return True
    if not re.search(r"[^\W\dxX_]", "".join(cells)):
        return False
    fields = [field.strip(' "') for field in re.split(r"[,;\t]", line)]
    if any(map(is_error_value, fields)):
        return False
    filled = [field for field in fields if field]
    if len(fields) >= min(SIZES) and len(filled) > 2:
        return 2 * sum(field in _CELL_MARKS for field in filled) <= len(filled)
    marks = re.sub(rf'{_BARS}|[\s,;/"\[\]]', "", line)
    count = sum(mark in _CELL_MARKS for mark in marks)
    starts_with_a_word = re.match(r"\W*+(?![xX]+\b)[^\W\d_]{2,}+\b", line) and count < _LONG_FIELD
    is_sparse_row = len(fields) >= min(SIZES) and all(len(field) == 1 for field in filled)
    return bool(starts_with_a_word) or (3 * count <= 2 * len(marks) and not is_sparse_row)


def _separated_cells(line: str) -> list[str] | None:
    """Read a row of CSV, in which an empty cell is a blank."""
    for separator in ",;\t":
        if separator not in line:
            continue
        cells = [as_whole(cell.strip(' "')) for cell in line.split(separator)]
        if len(cells) - 1 in SIZES and not cells[-1]:
            cells.pop()
        if all(len(cell) <= 1 or is_error_value(cell) for cell in cells):
            return cells
    return None


def _float_cells(line: str) -> list[str] | None:
    """Read a row as `numpy.savetxt` or `print` writes it."""
    words = line.strip("[] ").split()
    floats = sum(bool(re.fullmatch(r"\d\.(0+|\d+e\+00)", word)) for word in words)
    is_row = len(words) in SIZES + GRID_SIZES and 2 * floats > len(words)
    return [as_whole(word) for word in words] if is_row else None


def _framed_cells(line: str) -> list[str] | None:
    """Read a row whose boxes stand between bars, where a space may be a blank."""
    boxes = re.split(_BARS, line.rstrip())
    if not boxes[-1] and not boxes[0].strip() and len(boxes) > 3:
        boxes = boxes[1:-1]
    elif len(boxes) in (2, 3):
        # Without outer bars, an editor may have trimmed blanks from either end.
        width = len(boxes[1]) if len(boxes) == 3 else 5
        boxes = [boxes[0].rjust(width), *boxes[1:-1], boxes[-1].ljust(width)]
    size = len(boxes)
    if size not in (2, 3):
        return None
    if all(len(box) == 2 * size + 1 and box[::2].isspace() for box in boxes):
        return [cell for box in boxes for cell in box[1::2]]
    return list("".join(boxes)) if all(len(box) == size for box in boxes) else None


def _cells_between_bars(line: str) -> list[str] | None:
    """Read a row with a bar between every two cells, and perhaps at its ends."""
    cells = [cell.strip() for cell in re.split(_BARS, line.strip())]
    if any(len(cell) > 1 for cell in cells):
        return None
    if len(cells) - 2 in SIZES:
        return cells if cells[0] else cells[1:-1]
    return cells if len(cells) in SIZES else None


@dataclass(frozen=True)
class _Row:
    line: int
    cells: list[str]

    @property
    def is_empty(self) -> bool:
        """Tell whether it is only separators, which a spreadsheet also saves between and under
        grids.
        """
        return not any(self.cells)


def read_grids(lines: Iterable[str]) -> Iterator[Array]:
    """Yield each grid as soon as its last line is read."""
    count = 0
    for rows in _rows_of_each_grid(lines):
        count += 1
        yield _grid(rows)
    if not count:
        raise InputError("there is no grid in it")


def _rows_of_each_grid(lines: Iterable[str]) -> Iterator[list[_Row]]:
    rows: list[_Row] = []
    dashes_are_blanks = False
    for number, raw_line in enumerate(lines, start=1):
        line = without_comment(raw_line)
        if not line.strip() and line.count("\t") + 1 not in SIZES:
            continue
        whole = None if is_rule(line) else whole_grid(line, number)
        cells = list(whole) if whole else row_cells(line)
        is_row_of_dashes = dashes_are_blanks and len(cells) in SIZES and set(cells) == {"-"}
        if is_rule(line) and not is_row_of_dashes:
            continue
        # After an empty row, where grids begin is known only at the next title or the end.
        is_between_grids = not rows or rows[0].is_empty
        if is_between_grids and not whole and any(cells) and is_title(line, cells):
            yield from _without_spacers(rows)
            rows = []
        elif is_between_grids and len(cells) in GRID_SIZES and any(cells):
            yield from _without_spacers(rows)
            size = math.isqrt(len(cells))
            yield [_Row(number, cells[at : at + size]) for at in range(0, len(cells), size)]
            rows = []
        elif rows or any(cells) or len(cells) in SIZES:
            dashes_are_blanks |= "-" in cells
            rows.append(_Row(number, cells))
            size = len(rows[0].cells)
            if not rows[0].is_empty and (len(rows) == size or size not in SIZES):
                yield rows
                rows = []
    yield from _without_spacers(rows)


def _without_spacers(rows: list[_Row]) -> list[list[_Row]]:
    """Cut rows into grids, where an empty row may be a grid's own or stand between two."""
    if all(row.is_empty for row in rows):
        return []
    size = len(rows[0].cells)
    if not rows[0].is_empty:
        return [rows]
    grids = []
    start = 0
    while start < len(rows):
        if rows[start].is_empty:
            start += 1
            continue
        grid = rows[start : start + size]
        follows_a_spacer = rows[start - 1].is_empty
        if len(grid) < size or (follows_a_spacer and grid[-1].is_empty):
            return _with_no_spacers(rows, size)
        grids.append(grid)
        start += size
    return grids


def _with_no_spacers(rows: list[_Row], size: int) -> list[list[_Row]]:
    grids = [rows[start : start + size] for start in range(0, len(rows), size)]
    if len(rows) % size or any(all(row.is_empty for row in grid) for grid in grids):
        raise InputError(
            f"from line {rows[0].line} it is unclear which empty rows belong to a grid; "
            "write 0 in a cell of each that does"
        )
    return grids


def _grid(rows: list[_Row]) -> Array:
    first_line = rows[0].line
    size = len(rows[0].cells)
    if size not in SIZES:
        raise InputError(f"line {first_line} has {size} cells, not 9, 4, 81 or 16")
    values = dict.fromkeys(BLANKS, 0) | {str(digit): digit for digit in range(1, size + 1)}
    for y, row in enumerate(rows):
        if len(row.cells) != size:
            raise InputError(
                f"line {row.line} (row {y + 1}) has {len(row.cells)} cells, not {size}"
            )
        for x, cell in enumerate(row.cells):
            if cell not in values:
                place = f"line {row.line}, row {y + 1}, column {x + 1}"
                raise InputError(f"{place}: {brief(cell)} is not a blank or 1 to {size}")
    if len(rows) < size:
        raise InputError(f"the grid from line {first_line} has {len(rows)} rows, not {size}")
    grid = np.array([[values[cell] for cell in row.cells] for row in rows], np.int64)
    with naming(f"the grid from line {first_line}"):
        check_givens(grid)
    return grid
