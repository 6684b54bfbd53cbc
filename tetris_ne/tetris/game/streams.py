"""Piece streams. Draw n of a game comes from a hash of the game's key and n."""

import functools

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.tetris.game.dealers import Dealer

DRAW_BITS = 32
# The constants of SplitMix64 (Steele, Lea and Flood 2014).
GAMMA = 0x9E3779B97F4A7C15
MIX_A = 0xBF58476D1CE4E5B9
MIX_B = 0x94D049BB133111EB


def _mix(keys: Array, counters: Array) -> Array:
    z = keys + (counters.astype(np.uint64) + np.uint64(1)) * np.uint64(GAMMA)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(MIX_A)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(MIX_B)
    mixed: Array = z ^ (z >> np.uint64(31))
    return mixed


def game_keys(seed: int, games: Array) -> Array:
    """Return the keys of the numbered games of a seed."""
    root = _mix(np.array([seed], np.uint64), np.zeros(1, np.uint64))
    return _mix(root, games)


def draws_at(keys: Array, counters: Array) -> Array:
    """Return the draws at `counters` of the games with `keys`."""
    return (_mix(keys, counters) >> np.uint64(DRAW_BITS)).astype(np.int64)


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
