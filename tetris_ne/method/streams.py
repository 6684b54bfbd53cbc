"""The random numbers of games. Draw n of a game comes from a hash of the game's key and n."""

import numpy as np

from tetris_ne.arrays import Array

DRAW_BITS = 32
ENDLESS = 2**62  # more draws than any game takes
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
