"""The rules of Sudoku. 0 is a blank."""

import functools
import math

import numpy as np

from tetris_ne.errors import InputError
from tetris_ne.support.arrays import Array

PENALTY = 50


@functools.cache
def _units(size: int) -> list[tuple[str, list[tuple[int, int]]]]:
    """Return each row, column and box with its cells."""
    box = math.isqrt(size)
    units = []
    for i in range(size):
        top, left = divmod(i, box)
        units.append(("row", [(i, k) for k in range(size)]))
        units.append(("column", [(k, i) for k in range(size)]))
        units.append(("box", [(top * box + k // box, left * box + k % box) for k in range(size)]))
    return units


def check_givens(grid: Array) -> None:
    """Raise an InputError if a row, a column or a box of a grid has a digit twice."""
    digits = grid.tolist()
    for kind, cells in _units(len(grid)):
        seen: dict[int, tuple[int, int]] = {}
        for y, x in cells:
            digit = digits[y][x]
            if digit and digit in seen:
                places = f"{_place(*seen[digit])} and at {_place(y, x)}"
                raise InputError(f"the {digit}s at {places} clash in a {kind}")
            seen[digit] = y, x


def _place(y: int, x: int) -> str:
    return f"row {y + 1}, column {x + 1}"


def narrowed(givens: Array) -> Array:
    """Return the digits that may stand in each cell, as bool [row, column, digit − 1].

    A digit that is certain leaves its neighbours, and one that fits a single cell of a row, column
    or box is certain there.
    """
    size = len(givens)
    candidates = (givens[..., None] == 0) | (givens[..., None] == np.arange(1, size + 1))
    units = [(kind, tuple(np.array(cells).T)) for kind, cells in _units(size)]
    before = 0
    while before != (before := candidates.sum()):
        for kind, cells in units:
            own = candidates[cells]
            certain = own & (own.sum(axis=1, keepdims=True) == 1)
            own &= certain.sum(axis=0) - certain == 0
            only_here = own & (own.sum(axis=0) == 1)
            candidates[cells] = np.where(only_here.any(axis=1, keepdims=True), only_here, own)
            if not (own.any(axis=0).all() and own.any(axis=1).all()):
                place = f"row {cells[0][0] + 1}, column {cells[1][0] + 1}"
                raise InputError(
                    f"the givens leave no way to fill the {kind} that starts at {place}"
                )
    found: Array = candidates
    return found


def cost(grid: Array) -> int:
    """Return the penalties for the digits that are missing from rows, columns and boxes."""
    digits = set(range(1, len(grid) + 1))
    units = _units(len(grid))
    missing = 0
    for _, cells in units:
        present = {int(grid[cell]) for cell in cells}
        missing += len(digits - present)
    return PENALTY * missing


def solves(grid: Array, givens: Array) -> bool:
    """Tell whether a grid is complete and keeps the givens."""
    return cost(grid) == 0 and bool(((givens == 0) | (givens == grid)).all())
