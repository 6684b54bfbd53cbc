"""Boards in colour. A painted board is [row, column], top first: 0, or 1 + the cell's piece."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.game.pieces import WIDTH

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


def paint(painted: Array, rows: tuple[int, ...], piece: int) -> Array:
    """With a piece added, given as rows of bits from the bottom up."""
    painted = painted.copy()
    for y, row in enumerate(rows):
        if row:
            painted[-1 - y, row >> np.arange(WIDTH) & 1 == 1] = piece + 1
    return painted


def cleared(painted: Array) -> Array:
    kept = painted[~painted.all(axis=1)]
    return np.pad(kept, ((len(painted) - len(kept), 0), (0, 0)))


def pixels(painted: Array, size: int) -> Array:
    """An RGB picture with a line between the cells."""
    picture: Array = PALETTE[painted].repeat(size, axis=0).repeat(size, axis=1)
    picture[::size] = picture[:, ::size] = (16, 18, 24)
    return picture
