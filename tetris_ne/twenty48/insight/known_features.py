"""Features that people design for 2048. No player here sees them: they are only for comparison."""

from collections.abc import Callable

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.twenty48.game.boards import SIDE, SYMMETRIES
from tetris_ne.twenty48.insight.habits import CORNER, PATHS, follows

# The place of each cell along the snake.
_ALONG_THE_SNAKE = np.array([0, 1, 2, 3, 7, 6, 5, 4, 8, 9, 10, 11, 15, 14, 13, 12])


def _lines(levels: Array) -> Array:
    """Return the rows and then the columns, [board, line, cell]."""
    rows = levels.reshape(-1, SIDE, SIDE)
    return np.concatenate([rows, rows.swapaxes(1, 2)], axis=1)


def _tiles(levels: Array) -> Array:
    return np.asarray((levels > 0).sum(axis=1))


def _equal_neighbours(levels: Array) -> Array:
    lines = _lines(levels)
    return np.asarray(((np.diff(lines) == 0) & (lines[..., 1:] > 0)).sum(axis=(1, 2)))


def _roughness(levels: Array) -> Array:
    """Return the sum of the differences in level between neighbouring tiles."""
    lines = _lines(levels)
    are_tiles = (lines[..., 1:] > 0) & (lines[..., :-1] > 0)
    return np.asarray((np.abs(np.diff(lines)) * are_tiles).sum(axis=(1, 2)))


def _disorder(levels: Array) -> Array:
    """Return the sum over the lines of their rises or their falls, whichever are less."""
    steps = np.diff(_lines(levels))
    rises = np.maximum(steps, 0).sum(axis=2)
    falls = np.maximum(-steps, 0).sum(axis=2)
    return np.asarray(np.minimum(rises, falls).sum(axis=1))


def _snake(levels: Array) -> Array:
    """Return the tiles in units of the largest, halved at each step along the best snake."""
    sizes = (levels > 0) * 2.0 ** (levels - levels.max(axis=1, keepdims=True))
    return np.asarray((sizes[:, SYMMETRIES] @ 0.5**_ALONG_THE_SNAKE).max(axis=1))


FEATURES: dict[str, Callable[[Array], Array]] = {
    "tiles": _tiles,
    "equal neighbours": _equal_neighbours,
    "roughness": _roughness,
    "lines out of order": _disorder,
    "largest in a corner": lambda levels: follows(levels, PATHS[CORNER]),
    "snake order": _snake,
}


def features_of(levels: Array) -> Array:
    """Return the features of some boards, [board, cell], as [feature, board]."""
    return np.array([feature(levels) for feature in FEATURES.values()], float)
