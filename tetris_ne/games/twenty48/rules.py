"""The one variety of 2048: its boards, the record of a game under way, and two baselines.

A tile of *level* k is 2^k, and an empty cell has level 0. Cells are numbered from 0 to 15, in
reading order. A *board* is one int64, with the level of cell i in its bits 4i to 4i + 3.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar

import numpy as np

from tetris_ne import game
from tetris_ne.game import LOOKAHEAD
from tetris_ne.support.arrays import Array

# In the order that decides a tie.
DIRECTIONS = ("left", "up", "right", "down")
FIRST_TILES = 2
CHANCE_OF_A_FOUR = 0.1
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
GAME_RECORD = np.dtype(
    [
        ("key", np.uint64),  # of its random numbers
        ("board", np.int64),  # the last afterstate, which is empty at first
        ("points", np.int64),
        ("drawn", np.int64),  # the turns begun. Each begins with a new tile
        ("deaths", np.int64),  # 1 if the last turn had no move
        ("stop", np.int64),
        ("top", np.int64),  # the level of the largest tile
    ]
)


@dataclass(frozen=True)
class Rules(game.Rules):
    """The game on 4 × 4 cells, which has no rule to choose."""

    game: ClassVar[str] = "2048"
    declarations: ClassVar = {"lookahead": LOOKAHEAD}

    lookahead: int = 0


class Baseline(StrEnum):
    """A player that is no network. It breaks ties at random."""

    RANDOM = "random"  # any legal move
    GREEDY = "greedy"  # the most points at once


def levels_of(boards: Array) -> Array:
    """Return the levels of some boards, [..., cell]."""
    levels: Array = np.asarray(boards)[..., None] >> _SHIFTS & LEVELS - 1
    return levels


def boards_of(levels: Array) -> Array:
    """Return the boards that have some levels, [..., cell]."""
    boards: Array = np.bitwise_or.reduce(np.asarray(levels, np.int64) << _SHIFTS, axis=-1)
    return boards


def new_games(keys: Array, stop: int) -> Array:
    """Return the records of games that have not begun, and that pause after `stop` moves."""
    games = np.zeros(len(keys), GAME_RECORD)
    games["key"] = keys
    games["stop"] = stop
    return games


def is_under_way(games: Array) -> Array:
    """Tell which games have neither ended nor reached their `stop`."""
    goes_on: Array = (games["deaths"] == 0) & (games["drawn"] < games["stop"])
    return goes_on
