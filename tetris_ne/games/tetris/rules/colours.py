"""Boards in colour. A painted board is [row, column], top first: 0, or 1 + the cell's piece."""

import numpy as np

from tetris_ne.support.arrays import Array

# The background, then I O T Z S J L.
PALETTE = np.array(
    [
        (28, 32, 42),
        (86, 196, 233),
        (240, 212, 66),
        (178, 120, 220),
        (232, 92, 92),
        (92, 200, 120),
        (84, 130, 232),
        (240, 152, 60),
    ],
    np.uint8,
)
_GRID_COLOUR = (16, 18, 24)


def paint(painted: Array, rows: tuple[int, ...], piece: int) -> Array:
    """Return the board with a piece added, given as rows of bits from the bottom up."""
    painted = painted.copy()
    for y, row in enumerate(rows):
        if row:
            is_filled = (row >> np.arange(painted.shape[1])) & 1 == 1
            painted[-1 - y, is_filled] = piece + 1
    return painted


def cleared(painted: Array) -> Array:
    """Return the board without its full rows."""
    kept = painted[~painted.all(axis=1)]
    return np.pad(kept, ((len(painted) - len(kept), 0), (0, 0)))


def pixels(painted: Array, size: int) -> Array:
    """Return an RGB picture with `size` pixels to a cell, and a line between the cells."""
    picture: Array = PALETTE[painted].repeat(size, axis=0).repeat(size, axis=1)
    picture[::size] = _GRID_COLOUR
    picture[:, ::size] = _GRID_COLOUR
    return picture
