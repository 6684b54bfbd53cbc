"""Sudoku grids as people write them, one or many in a file, read a line at a time."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.errors import InputError, brief, naming
from tetris_ne.files.tables import without_comment
from tetris_ne.puzzles.sudoku import check_givens
from tetris_ne.puzzles.sudoku_lines import (
    BLANKS,
    GRID_SIZES,
    SIZES,
    is_rule,
    is_title,
    row_cells,
    whole_grid,
)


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
