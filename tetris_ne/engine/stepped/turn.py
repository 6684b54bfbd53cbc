"""The choices of one turn in many games: whether to swap with the hold, and where to place."""

from typing import Protocol

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.game.batch import Afterstates, afterstates, best_slots
from tetris_ne.game.pieces import FLAT_HEIGHT, MAX_PLACEMENTS, NO_PIECE, ROWS
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import pieces_in_exchange, swap_pieces
from tetris_ne.network.genes import AFTER

TURN = np.dtype(
    [
        ("swaps", np.bool_),
        ("slot", np.int64),  # −1 if every placement is fatal
        ("has_pair", np.bool_),  # with a preview: whether a second piece can follow
        ("score", np.float64),  # of the pair if there is one
        ("lines", np.int64),
        ("rows", np.uint16, (ROWS,)),
    ]
)


class Scores(Protocol):
    """What boards are worth to some players, which `players` numbers for each board."""

    def of_afterstates(self, players: Array, after: Afterstates, rules: Rules) -> Floats:
        """Return the scores [board, slot], and −∞ where a slot is not legal."""

    def of_boards(self, players: Array, rows: Array, rules: Rules) -> Floats:
        """Return the part of a score that the board it leaves, [board, row], accounts for."""


def choose_turns(scores: Scores, players: Array, games: Array, rules: Rules) -> Array:
    """Return a TURN for each of the GAME records, [game], whose pieces have been dealt.

    After a swap with an empty hold the player sees a new piece, and must choose again.
    """
    turns = _without_a_swap(scores, players, games, rules)
    if not rules.hold:
        return turns
    can_swap = games["swapped"] == 0
    is_seen = pieces_in_exchange(games) != NO_PIECE

    seen = np.flatnonzero(can_swap & is_seen)
    swapped = games.copy()
    swap_pieces(swapped, seen)
    others = _without_a_swap(scores, players[seen], swapped[seen], rules)
    others["swaps"] = True
    is_better = _is_better(others, turns[seen])
    turns[seen[is_better]] = others[is_better]

    any_piece_fits = ~games["rows"][:, rules.height - FLAT_HEIGHT :].any(axis=1)
    turns["swaps"] |= can_swap & ~is_seen & (any_piece_fits | (turns["slot"] < 0))
    return turns


def _is_better(turns: Array, rivals: Array) -> Array:
    are_alike = turns["has_pair"] == rivals["has_pair"]
    return np.where(are_alike, turns["score"] > rivals["score"], turns["has_pair"])


def _without_a_swap(scores: Scores, players: Array, games: Array, rules: Rules) -> Array:
    """Return the best placement of each game's present piece, as a TURN."""
    turns = np.zeros(len(games), TURN)
    if not len(games):
        return turns
    after = afterstates(games["rows"], games["queue"][:, 0] - 1, rules)
    worths = scores.of_afterstates(players, after, rules)
    if rules.preview:
        seconds = np.stack([games["queue"][:, 1], games["held"]]) - 1
        pairs = _pair_scores(scores, players, after, worths, seconds, rules)
        turns["has_pair"] = np.isfinite(pairs).any(axis=1)
        worths = np.where(turns["has_pair"][:, None], pairs, worths)
    turns["slot"] = best_slots(worths, after.legal)
    chosen = np.arange(len(games)), turns["slot"]
    turns["score"] = worths[chosen]
    turns["lines"] = after.lines[chosen]
    turns["rows"] = after.boards[:, :, AFTER][chosen]
    return turns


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
