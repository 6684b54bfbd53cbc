"""The piece that a draw gives, by the tables of a dealer."""

import functools

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.method.streams import DRAW_BITS
from tetris_ne.tetris.game.dealers import Dealer


class DealerTables:
    """A dealer's tables as arrays, each by its state and then by piece."""

    def __init__(self, dealer: Dealer) -> None:
        self.odds = np.array(dealer.odds, float)
        self.following = np.array(dealer.following)
        cumulative = self.odds.cumsum(axis=1)
        cuts = cumulative[:, :-1] / cumulative[:, -1:] * 2.0**DRAW_BITS
        # The piece of a draw is the number of these that it reaches.
        self.cuts = (np.ceil(cuts) if dealer.rounds_up else np.rint(cuts)).astype(np.int64)

    def pieces(self, states: Array | int, draws: Array) -> Array:
        """Return the piece of each of the `draws`, [draw]."""
        pieces: Array = (draws[:, None] >= self.cuts[states]).sum(axis=1)
        return pieces


@functools.lru_cache(maxsize=16)
def tables_of(dealer: Dealer) -> DealerTables:
    """Return a dealer's tables."""
    return DealerTables(dealer)
