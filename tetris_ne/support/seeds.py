"""Random seeds, and the random numbers of games. Draw n of a game is a hash of its key and n."""

import hashlib

import numpy as np

from tetris_ne.errors import whole_number
from tetris_ne.support.arrays import Array

MAX_SEED = 2**63 - 1
DRAW_BITS = 32
ENDLESS = 2**62  # more draws than any game takes
# The constants of SplitMix64 (Steele, Lea and Flood 2014).
GAMMA = 0x9E3779B97F4A7C15
MIX_A = 0xBF58476D1CE4E5B9
MIX_B = 0x94D049BB133111EB


def checked_seed(seed: int) -> int:
    """Return a user's seed, or raise InputError if it is out of range."""
    return whole_number("seed", seed, 0, MAX_SEED)


def private_seed(seed: int, *purpose: object) -> int:
    """Return a seed above MAX_SEED, so that no game a user evaluates was played in training."""
    digest = hashlib.sha256("/".join(map(str, (seed, *purpose))).encode()).digest()
    return int.from_bytes(digest[:8], "big") | (MAX_SEED + 1)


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
