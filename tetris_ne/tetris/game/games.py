"""Games in progress, as a record array that every backend advances."""

from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.method.streams import ENDLESS
from tetris_ne.tetris.game.memory import MEMORY, blank_records
from tetris_ne.tetris.game.pieces import ROWS


def game_record(rows: int) -> np.dtype[Any]:
    """Return the record of a game whose board has room for so many rows."""
    return np.dtype(
        [
            ("key", np.uint64),
            ("drawn", np.int64),  # pieces taken from the stream, fatal ones too, but no held one
            ("stop", np.int64),  # the game pauses when it has drawn this many
            ("lines", np.int64),
            ("points", np.float64),  # the score, which without a scoring is the lines
            ("tetrises", np.int64),
            ("deaths", np.int64),
            ("slot", np.int64),  # of the last move, or NO_MOVE for a death
            *[(name, np.int64) for name in MEMORY],
            ("rows", np.uint16, (rows,)),
        ],
        align=True,
    )


GAME = game_record(ROWS)


def new_games(keys: Array, stop: int = ENDLESS, players: int = 1) -> Array:
    """Empty boards, [player, game], on which every player gets the same pieces."""
    games = blank_records((players, len(keys)), GAME)
    games["key"] = keys
    games["stop"] = stop
    return games


def games_on(rows: Array, **memory: Array | int) -> Array:
    """Return GAME records of one move each, [game], on boards [game, row].

    The keywords are fields of MEMORY, and those that are left out are blank.
    """
    games = blank_records(len(rows), GAME)
    games["rows"] = rows
    games["stop"] = 1
    for name, values in memory.items():
        games[name] = values
    return games
