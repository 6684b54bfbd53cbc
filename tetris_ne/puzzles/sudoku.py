"""Sudoku grids: reading them and judging them. 0 is a blank."""

import math
import re
from collections.abc import Iterator

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.errors import InputError, brief

PENALTY = 50
_SIZES = (4, 9)
_BLANKS = ("", ".", "0", "_", "*", "?", "x", "X")


def _cells_of(line: str) -> list[str]:
    for separator in ",;\t":
        if separator in line:
            cells = [cell.strip(' "') for cell in line.split(separator)]
            if all(len(cell) <= 1 for cell in cells):
                return cells[:-1] if len(cells) - 1 in _SIZES and not cells[-1] else cells
    between_bars = [cell.strip() for cell in line.strip().split("|")]
    for cells in (between_bars, between_bars[1:-1]):
        if len(cells) in _SIZES and all(len(cell) <= 1 for cell in between_bars):
            return cells
    return list(re.sub(r'[\s|│┃║!,;/"\[\]]', "", line))


def _rows_of(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.split("\n"), start=1):
        line = line.partition("#")[0]
        is_rule = re.fullmatch(r"[-+=|:*\s\u2500-\u257f]*", line) and re.search(r"[-=─━═]", line)
        if (line.strip() or line.count("\t") + 1 in _SIZES) and not is_rule:
            yield number, _cells_of(line)


def parse_grid(text: str) -> Array:
    rows = list(_rows_of(text))
    if len(rows) == 1 and len(rows[0][1]) in (16, 81):
        (number, cells), size = rows[0], math.isqrt(len(rows[0][1]))
        rows = [(number, cells[start : start + size]) for start in range(0, size * size, size)]
    if len(rows) == 1:
        raise InputError(f"line {rows[0][0]} has {len(rows[0][1])} cells, not 81 or 16")
    if len(rows) not in _SIZES:
        raise InputError(f"found {len(rows)} rows, but a grid has 9 or 4")
    grid = np.zeros((len(rows), len(rows)), np.int64)
    for y, (number, cells) in enumerate(rows):
        if len(cells) != len(rows):
            raise InputError(f"line {number} (row {y + 1}) has {len(cells)} cells, not {len(rows)}")
        for x, cell in enumerate(cells):
            if cell not in _BLANKS and cell not in "123456789"[: len(rows)]:
                place = f"row {y + 1}, column {x + 1}"
                raise InputError(f"{place}: {brief(cell)} is not a blank or 1 to {len(rows)}")
            grid[y, x] = 0 if cell in _BLANKS else int(cell)
    _check_givens(grid)
    return grid


def _units(size: int) -> Iterator[tuple[str, list[tuple[int, int]]]]:
    box = math.isqrt(size)
    for i in range(size):
        yield "row", [(i, k) for k in range(size)]
        yield "column", [(k, i) for k in range(size)]
        yield "box", [(i // box * box + k // box, i % box * box + k % box) for k in range(size)]


def _check_givens(grid: Array) -> None:
    for kind, cells in _units(len(grid)):
        seen: dict[int, str] = {}
        for y, x in cells:
            digit, place = int(grid[y, x]), f"row {y + 1}, column {x + 1}"
            if digit and digit in seen:
                raise InputError(f"the {digit}s at {seen[digit]} and at {place} clash in a {kind}")
            seen[digit] = place


def cost(grid: Array) -> int:
    """The penalty for each digit that is missing from a row, a column or a box."""
    digits = set(range(1, len(grid) + 1))
    units = _units(len(grid))
    return PENALTY * sum(len(digits - {int(grid[cell]) for cell in cells}) for _, cells in units)


def solves(grid: Array, givens: Array) -> bool:
    return cost(grid) == 0 and bool(((givens == 0) | (givens == grid)).all())
