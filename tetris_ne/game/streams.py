"""Piece streams. Piece n of a game is a hash of the game's key and n, so it needs no state."""

import functools
import hashlib

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.errors import whole_number

MAX_SEED = 2**63 - 1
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


def checked_seed(seed: int) -> int:
    return whole_number("seed", seed, 0, MAX_SEED)


def game_keys(seed: int, games: Array) -> Array:
    """The keys of the numbered games of a seed."""
    root = _mix(np.array([seed], np.uint64), np.zeros(1, np.uint64))
    return _mix(root, games)


@functools.lru_cache(maxsize=16)
def thresholds(odds: tuple[float, ...]) -> Array:
    """Cuts of the 32-bit range: a draw's piece is the number of cuts that it reaches."""
    cumulative = np.cumsum(odds)
    cuts: Array = np.round(cumulative[:-1] / cumulative[-1] * 2.0**32).astype(np.int64)
    return cuts


def pieces_at(keys: Array, counters: Array, cuts: Array) -> Array:
    draws = (_mix(keys, counters) >> np.uint64(32)).astype(np.int64)
    return np.searchsorted(cuts, draws, side="right")


def private_seed(seed: int, *purpose: object) -> int:
    """A seed above MAX_SEED, so that no game a user evaluates was ever played in training."""
    digest = hashlib.sha256("/".join(map(str, (seed, *purpose))).encode()).digest()
    return int.from_bytes(digest[:8], "big") | (MAX_SEED + 1)
