"""Habits and features that people have for 2048. No player sees them: they are for comparison."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tetris_ne.games.twenty48.rules import SIDE, SYMMETRIES
from tetris_ne.support.arrays import Array

CORNER = "the largest tile is in a corner"
EDGE = "the 4 largest run from a corner along an edge"
SNAKE = "the 6 largest snake along an edge and back"
# The cells that hold the largest tiles, from the largest down, in some symmetry.
PATHS = {
    CORNER: [0],
    "the 3 largest run from a corner along an edge": [0, 1, 2],
    "the 3 largest lie in a corner and on both its sides": [0, 1, 4],
    EDGE: [0, 1, 2, 3],
    SNAKE: [0, 1, 2, 3, 7, 6],
    "the 6 largest fill an edge, and go on beside the corner": [0, 1, 2, 3, 4, 5],
}
# The place of each cell along the snake.
_ALONG_THE_SNAKE = np.array([0, 1, 2, 3, 7, 6, 5, 4, 8, 9, 10, 11, 15, 14, 13, 12])


@dataclass(frozen=True)
class Habit:
    """The share of afterstates of which something is true."""

    name: str
    share: float
    by_chance: float  # with the same tiles shuffled


def habits_in(levels: Array, rng: np.random.Generator) -> list[Habit]:
    """Return how often the largest tiles of some boards, [board, cell], lie along each path."""
    shuffled = rng.permuted(levels, axis=1)
    return [
        Habit(name, float(follows(levels, path).mean()), float(follows(shuffled, path).mean()))
        for name, path in PATHS.items()
    ]


def follows(levels: Array, path: list[int]) -> Array:
    """Tell on which boards the largest tiles lie along an image of a path, in order."""
    largest = np.sort(levels, axis=1)[:, ::-1][:, : len(path)]
    in_order = (levels[:, SYMMETRIES[:, path]] == largest[:, None]).all(axis=2)
    found: Array = in_order.any(axis=1) & (largest[:, -1] > 0)
    return found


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
