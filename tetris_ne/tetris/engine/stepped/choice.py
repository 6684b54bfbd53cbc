"""A player's choice in many games: whether to swap with the hold, and where to place."""

from typing import Protocol

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.tetris.game.batch import Afterstates, afterstates, best_slots
from tetris_ne.tetris.game.pieces import FLAT_HEIGHT, MAX_PLACEMENTS, NO_PIECE
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.game.turn import after_swapping, pieces_in_exchange
from tetris_ne.tetris.network.genes import AFTER

CHOICE = np.dtype(
    [
        ("swaps", np.bool_),
        ("slot", np.int64),  # NO_MOVE if every placement is fatal
        ("has_pair", np.bool_),  # with a preview: whether a second piece can follow
        ("score", np.float64),  # of the pair if there is one
    ]
)


class Scores(Protocol):
    """What boards are worth to some players, which `players` numbers for each board."""

    def of_afterstates(self, players: Array, after: Afterstates, rules: Rules) -> Floats:
        """Return the scores [board, slot], and −∞ where a slot is not legal."""

    def of_boards(self, players: Array, rows: Array, rules: Rules) -> Floats:
        """Return the part of a score that the board it leaves, [board, row], accounts for."""


def choose(scores: Scores, players: Array, games: Array, rules: Rules) -> Array:
    """Return a CHOICE for each of the GAME records, [game], whose pieces have been dealt.

    After a swap with an empty hold the player sees a new piece, and must choose again.
    """
    choices = _without_a_swap(scores, players, games, rules)
    if not rules.hold:
        return choices
    can_swap = games["can_swap"] == 1
    is_seen = pieces_in_exchange(games) != NO_PIECE

    seen = np.flatnonzero(can_swap & is_seen)
    others = _without_a_swap(scores, players[seen], after_swapping(games[seen]), rules)
    others["swaps"] = True
    is_better = _is_better(others, choices[seen])
    choices[seen[is_better]] = others[is_better]

    any_piece_fits = ~games["rows"][:, rules.height - FLAT_HEIGHT :].any(axis=1)
    choices["swaps"] |= can_swap & ~is_seen & (any_piece_fits | (choices["slot"] < 0))
    return choices


def _is_better(choices: Array, rivals: Array) -> Array:
    are_alike = choices["has_pair"] == rivals["has_pair"]
    return np.where(are_alike, choices["score"] > rivals["score"], choices["has_pair"])


def _without_a_swap(scores: Scores, players: Array, games: Array, rules: Rules) -> Array:
    """Return the best placement of each game's present piece, as a CHOICE."""
    choices = np.zeros(len(games), CHOICE)
    if not len(games):
        return choices
    after = afterstates(games["rows"], games["piece"], rules)
    worths = scores.of_afterstates(players, after, rules)
    if rules.preview:
        seconds = np.stack([games["next"], games["held"]])
        pairs = _pair_scores(scores, players, after, worths, seconds, rules)
        choices["has_pair"] = np.isfinite(pairs).any(axis=1)
        worths = np.where(choices["has_pair"][:, None], pairs, worths)
    choices["slot"] = best_slots(worths, after.legal)
    choices["score"] = worths[np.arange(len(games)), choices["slot"]]
    return choices


def _pair_scores(
    scores: Scores, players: Array, after: Afterstates, alone: Floats, seconds: Array, rules: Rules
) -> Floats:
    """Return each first move's best pair, [board, slot], or −∞ where none survives.

    `seconds` is [2, board]: the pieces that may follow, or NO_PIECE.
    """
    pairs = np.full(alone.shape, -np.inf)
    ranked = np.argsort(-alone, axis=1, kind="stable")
    for slots in ranked.T:
        has_room = np.isfinite(pairs).sum(axis=1) < (rules.expand or MAX_PLACEMENTS)
        is_due = has_room & after.legal[np.arange(len(slots)), slots]
        if not is_due.any():
            break
        which_second, index = np.nonzero(is_due & (seconds != NO_PIECE))
        first = index, slots[index]
        rows = after.boards[:, :, AFTER][first]
        first_moves = alone[first] - scores.of_boards(players[index], rows, rules)
        second_after = afterstates(rows, seconds[which_second, index], rules)
        second_moves = scores.of_afterstates(players[index], second_after, rules)
        np.maximum.at(pairs, first, first_moves + second_moves.max(axis=1))
    return pairs
