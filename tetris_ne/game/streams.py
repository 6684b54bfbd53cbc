"""Piece streams. Piece n of a game comes from a hash of the game's key and n."""

import functools

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.game.pieces import PIECE_COUNT
from tetris_ne.game.rules import Rules

DRAW_BITS = 32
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


def game_keys(seed: int, games: Array) -> Array:
    """Return the keys of the numbered games of a seed."""
    root = _mix(np.array([seed], np.uint64), np.zeros(1, np.uint64))
    return _mix(root, games)


@functools.lru_cache(maxsize=16)
def thresholds(odds: tuple[float, ...]) -> Array:
    """Return cuts of the 32-bit range. A draw's piece is the number of cuts that it reaches."""
    cumulative = np.cumsum(odds)
    cuts: Array = np.round(cumulative[:-1] / cumulative[-1] * 2.0**DRAW_BITS).astype(np.int64)
    return cuts


def _draws(keys: Array, counters: Array) -> Array:
    """Return random 32-bit numbers."""
    return (_mix(keys, counters) >> np.uint64(DRAW_BITS)).astype(np.int64)


def pieces_at(keys: Array, counters: Array, cuts: Array) -> Array:
    """Return the pieces at `counters` of the games with `keys`, which have no bag."""
    return np.searchsorted(cuts, _draws(keys, counters), side="right")


def bag_odds(dealt: Array) -> Array:
    """Return 1 for each piece that is left in a bag and 0 for the others, as [..., piece]."""
    left: Array = ~dealt[..., None] >> np.arange(PIECE_COUNT) & 1
    return left


def after_dealing(dealt: Array, pieces: Array) -> Array:
    """Return the bits of the dealt pieces with one more. A bag that has dealt all starts anew."""
    now: Array = (dealt | 1 << pieces) % FULL_BAG
    return now


def deal(games: Array, rules: Rules) -> None:
    """Fill the queues of GAME records [game] with the pieces that the player may see."""
    for ahead in range(1 + rules.preview):
        due = np.flatnonzero(games["queue"][:, ahead] == 0)
        keys = games["key"][due]
        counters = games["drawn"][due] + (games["held"][due] > 0) + ahead
        if rules.has_bag:
            left = bag_odds(games["dealt"][due]).cumsum(axis=1)
            # A draw scaled to the number of pieces left is the rank of the one that comes.
            rank = (_draws(keys, counters)[:, None] * left[:, -1:]) >> DRAW_BITS
            pieces = (left <= rank).sum(axis=1)
            games["dealt"][due] = after_dealing(games["dealt"][due], pieces)
        else:
            pieces = pieces_at(keys, counters, thresholds(rules.odds))
        games["queue"][due, ahead] = 1 + pieces


def take_pieces(games: Array) -> None:
    """Move the queues on, past the pieces now being played."""
    games["queue"][:, 0] = games["queue"][:, 1]
    games["queue"][:, 1] = 0
    games["drawn"] += 1
    games["swapped"] = 0


def pieces_in_exchange(games: Array) -> Array:
    """Return the piece that a swap would give in each game, or NO_PIECE if it cannot be seen."""
    return np.where(games["held"], games["held"], games["queue"][:, 1]) - 1


def swap_pieces(games: Array, which: Array) -> None:
    """Put the present piece of some games into the hold. An empty hold moves the queue on."""
    pieces, known = games["queue"][which].T
    held = games["held"][which]
    games["queue"][which, 0] = 1 + pieces_in_exchange(games[which])
    games["queue"][which, 1] = np.where(held, known, 0)
    games["held"][which] = pieces
    games["swapped"][which] = 1


def forget_pieces(games: Array, which: Array) -> None:
    """Empty the queue and the hold of some games and refill their bags, for a new game."""
    games["drawn"][which] += games["held"][which] > 0  # or the last piece would come again
    for name in ("queue", "held", "dealt"):
        games[name][which] = 0
