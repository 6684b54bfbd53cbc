"""The record of a game under way."""

import numpy as np

from tetris_ne.arrays import Array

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
