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
