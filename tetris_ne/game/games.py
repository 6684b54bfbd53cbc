"""Games in progress, as a record array that every backend advances."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.game.pieces import NO_PIECE, ROWS

GAME = np.dtype(
    [
        ("key", np.uint64),
        ("drawn", np.int64),  # pieces taken from the stream, fatal ones too, but not the held one
        ("stop", np.int64),  # the game pauses when it has drawn this many
        ("lines", np.int64),
        ("deaths", np.int64),
        ("dealt", np.int64),  # a bit for each piece that has left the present bag
        ("queue", np.int64, (2,)),  # 1 + the pieces that are dealt and not yet played, or 0
        ("held", np.int64),  # 1 + the piece in the hold, or 0
        ("swapped", np.int64),  # 1 from a swap until the piece that it gave is placed
        ("slot", np.int64),  # of the last move, or −1 for a death
        ("rows", np.uint16, (ROWS,)),
    ],
    align=True,
)
ENDLESS = 2**62


def new_games(keys: Array, stop: int = ENDLESS, players: int = 1) -> Array:
    """Empty boards, [player, game], on which every player gets the same pieces."""
    games = np.zeros((players, len(keys)), GAME)
    games["key"] = keys
    games["stop"] = stop
    return games


def games_on(
    rows: Array,
    *,
    piece: Array | int = NO_PIECE,
    known: Array | int = NO_PIECE,
    held: Array | int = NO_PIECE,
    can_swap: Array | bool = True,
) -> Array:
    """Return GAME records of one move each, [game], on boards [game, row].

    `piece` is the one to place, and `known` the one that a preview shows.
    """
    games = np.zeros(len(rows), GAME)
    games["rows"] = rows
    games["queue"][:, 0] = 1 + piece
    games["queue"][:, 1] = 1 + known
    games["held"] = 1 + held
    games["swapped"] = np.logical_not(can_swap)
    games["stop"] = 1
    return games
