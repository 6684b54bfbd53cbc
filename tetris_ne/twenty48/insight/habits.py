"""Where a player keeps its largest tiles, beside the ways in which people play."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.twenty48.game.boards import SYMMETRIES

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
