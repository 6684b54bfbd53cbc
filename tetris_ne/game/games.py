"""Games in progress, as a record array that every backend advances."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.game.pieces import ROWS

GAME = np.dtype(
    [
        ("key", np.uint64),
        ("drawn", np.int64),  # pieces taken from the stream, fatal ones included
        ("stop", np.int64),  # the game pauses when it has drawn this many
        ("lines", np.int64),
        ("deaths", np.int64),
        ("dealt", np.int64),  # a bit for each piece that has left the present bag
        ("queue", np.int64, (2,)),  # 1 + the pieces that are dealt and not yet played, or 0
        ("slot", np.int64),  # of the last move, or −1 for a death
        ("rows", np.uint16, (ROWS,)),
    ],
    align=True,
)
ENDLESS = 2**62
# A piece has four cells and a line ten.
PIECES_PER_LINE = 2.5


def new_games(keys: Array, stop: int = ENDLESS, players: int = 1) -> Array:
    """Empty boards, [player, game], on which every player gets the same pieces."""
    games = np.zeros((players, len(keys)), GAME)
    games["key"] = keys
    games["stop"] = stop
    return games


def games_on(rows: Array, queue: Array | int = 0) -> Array:
    """Return GAME records of one move each, [game], on boards [game, row]."""
    games = np.zeros(len(rows), GAME)
    games["rows"] = rows
    games["queue"] = queue
    games["stop"] = 1
    return games
