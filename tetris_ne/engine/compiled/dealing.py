"""The rules as the kernel takes them, and the pieces of a game, as `game.streams` deals them."""

from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.lanes import bit_length, popcount
from tetris_ne.game.pieces import MAX_PLACEMENTS, PIECE_COUNT
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import DRAW_BITS, FULL_BAG, GAMMA, MIX_A, MIX_B, thresholds
from tetris_ne.jit import helper, inline

LoweredRules = Any
_RULES = np.dtype(
    [
        ("walls", np.int64),
        ("height", np.int64),
        ("cuts", np.int64, (PIECE_COUNT - 1,)),
        ("odds", np.float64, (PIECE_COUNT,)),
        ("has_bag", np.int64),
        ("preview", np.int64),
        ("expand", np.int64),
        ("hold", np.int64),
    ]
)
_GAMMA = np.uint64(GAMMA)
_MIX_A = np.uint64(MIX_A)
_MIX_B = np.uint64(MIX_B)


def lower_rules(rules: Rules) -> Array:
    """Return the rules as an array of one record, which compiled code can read."""
    lowered = np.zeros(1, _RULES)
    lowered["walls"] = rules.walls
    lowered["height"] = rules.height
    lowered["cuts"] = thresholds(rules.odds)
    lowered["odds"] = rules.odds
    lowered["has_bag"] = rules.has_bag
    lowered["preview"] = rules.preview
    lowered["expand"] = rules.expand or MAX_PLACEMENTS
    lowered["hold"] = rules.hold
    return lowered


@inline
def mix(key: Any, counter: int) -> Any:
    """Return output number `counter` of the SplitMix64 generator that starts at `key`."""
    z = key + np.uint64(counter + 1) * _GAMMA
    z = (z ^ z >> np.uint64(30)) * _MIX_A
    z = (z ^ z >> np.uint64(27)) * _MIX_B
    return z ^ z >> np.uint64(31)


@inline
def _piece_at(game: Any, rules: LoweredRules, counter: int) -> int:
    draw = np.int64(mix(game.key, counter) >> np.uint64(DRAW_BITS))
    piece = 0
    if not rules.has_bag:
        for index in range(PIECE_COUNT - 1):
            piece += draw >= rules.cuts[index]
        return piece
    left = FULL_BAG ^ game.dealt
    for _ in range((draw * popcount(left)) >> DRAW_BITS):
        left &= left - 1  # drops the lowest piece that is left
    lowest_bit = left & -left
    game.dealt = (game.dealt | lowest_bit) % FULL_BAG  # once all are dealt, none are
    return int(bit_length(lowest_bit) - 1)


@helper
def deal(game: Any, rules: LoweredRules) -> None:
    """Fill the game's queue with the pieces that the player may see."""
    taken = game.drawn + (game.held > 0)
    for ahead in range(1 + rules.preview):
        if not game.queue[ahead]:
            game.queue[ahead] = 1 + _piece_at(game, rules, taken + ahead)


@inline
def take_piece(game: Any) -> None:
    """Remove the first piece from the game's queue."""
    game.queue[0] = game.queue[1]
    game.queue[1] = 0
    game.drawn += 1
    game.swapped = 0


@inline
def piece_in_exchange(game: Any) -> int:
    """Return the piece that a swap would give, or NO_PIECE if the player cannot see it."""
    return int((game.held or game.queue[1]) - 1)


@inline
def swap_piece(game: Any) -> None:
    """Put the present piece into the hold. An empty hold moves the queue on."""
    piece = game.queue[0]
    game.queue[0] = 1 + piece_in_exchange(game)
    if not game.held:
        game.queue[1] = 0
    game.held = piece
    game.swapped = 1


@inline
def forget_pieces(game: Any) -> None:
    """Empty the queue and the hold and refill the bag, for a new game."""
    game.drawn += game.held > 0  # or the last piece would come again
    game.queue[0] = 0
    game.queue[1] = 0
    game.held = 0
    game.swapped = 0
    game.dealt = 0
