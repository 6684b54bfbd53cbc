"""Boards and their symmetries.

A tile of *level* k is 2^k, and an empty cell has level 0. Cells are numbered from 0 to 15, in
reading order. A *board* is one int64, with the level of cell i in its bits 4i to 4i + 3.
"""

import numpy as np

from tetris_ne.arrays import Array

SIDE = 4
CELLS = SIDE * SIDE
LEVEL_BITS = 4
LEVELS = 1 << LEVEL_BITS  # so two tiles of 32,768 do not merge
_GRID = np.arange(CELLS).reshape(SIDE, SIDE)
# Where each cell goes under each turn and reflection, [symmetry, cell].
SYMMETRIES = np.array(
    [np.rot90(grid, turns).ravel() for grid in (_GRID, _GRID.T) for turns in range(4)]
)
_SHIFTS = LEVEL_BITS * np.arange(CELLS)


def levels_of(boards: Array) -> Array:
    """Return the levels of some boards, [..., cell]."""
    levels: Array = np.asarray(boards)[..., None] >> _SHIFTS & LEVELS - 1
    return levels


def boards_of(levels: Array) -> Array:
    """Return the boards that have some levels, [..., cell]."""
    boards: Array = np.bitwise_or.reduce(np.asarray(levels, np.int64) << _SHIFTS, axis=-1)
    return boards


def tiles_of(levels: Array) -> Array:
    """Return the numbers on the tiles of some levels, and 0 for an empty cell."""
    return np.where(levels > 0, 2**levels, 0)
