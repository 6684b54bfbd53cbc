"""Piece streams. Piece n of a game comes from a hash of the game's key and n."""

import functools
import hashlib

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.errors import whole_number
from tetris_ne.game.pieces import PIECE_COUNT
from tetris_ne.game.rules import Rules

MAX_SEED = 2**63 - 1
FULL_BAG = (1 << PIECE_COUNT) - 1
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


def _draws(keys: Array, counters: Array) -> Array:
    """Random 32-bit numbers."""
    return (_mix(keys, counters) >> np.uint64(32)).astype(np.int64)


def pieces_at(keys: Array, counters: Array, cuts: Array) -> Array:
    """Of a game without a bag."""
    return np.searchsorted(cuts, _draws(keys, counters), side="right")


def bag_odds(dealt: Array) -> Array:
    """1 for each piece that is left in a bag, and 0 for the others, [..., piece]."""
    left: Array = ~dealt[..., None] >> np.arange(PIECE_COUNT) & 1
    return left


def after_dealing(dealt: Array, pieces: Array) -> Array:
    """Once all of a bag's pieces are dealt, a new bag has dealt none."""
    now: Array = (dealt | 1 << pieces) % FULL_BAG
    return now


def deal(games: Array, rules: Rules) -> None:
    """Fill the queues of GAME records [game] with the pieces that the player may see."""
    for ahead in range(1 + rules.preview):
        due = np.flatnonzero(games["queue"][:, ahead] == 0)
        keys, counters = games["key"][due], games["drawn"][due] + ahead
        if rules.has_bag:
            left = bag_odds(games["dealt"][due]).cumsum(axis=1)
            pieces = (left <= _draws(keys, counters)[:, None] * left[:, -1:] >> 32).sum(axis=1)
            games["dealt"][due] = after_dealing(games["dealt"][due], pieces)
        else:
            pieces = pieces_at(keys, counters, thresholds(rules.odds))
        games["queue"][due, ahead] = 1 + pieces


def take_pieces(games: Array) -> None:
    """Move the queues on, past the pieces now being played."""
    games["queue"] = games["queue"][:, ::-1] * (1, 0)
    games["drawn"] += 1


def private_seed(seed: int, *purpose: object) -> int:
    """A seed above MAX_SEED, so that no game a user evaluates was ever played in training."""
    digest = hashlib.sha256("/".join(map(str, (seed, *purpose))).encode()).digest()
    return int.from_bytes(digest[:8], "big") | (MAX_SEED + 1)
