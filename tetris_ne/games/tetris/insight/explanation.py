"""The best moves of a position, and why each of the others lost."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.errors import InputError, brief, whole_number
from tetris_ne.games.tetris.insight.reasons import Reason, Reasoner
from tetris_ne.games.tetris.network.genes import LOCKED
from tetris_ne.games.tetris.play.backends import Player, backend_of
from tetris_ne.games.tetris.play.ranking import Move, distinct, ranked_moves
from tetris_ne.games.tetris.play.scorer import Scorer
from tetris_ne.games.tetris.reading.positions import Position
from tetris_ne.games.tetris.rules.pieces import MAX_PLACEMENTS, PIECES, PLACEMENTS, SHAPES, SWAP
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.scorings import plain_points
from tetris_ne.support.documents import is_list_like
from tetris_ne.support.text import as_number


@dataclass(frozen=True)
class Rated:
    """A move, with its place among all moves and the reasons for its gap to the best."""

    move: Move
    rank: int  # from 1, among the moves that leave different boards
    gap: float  # its score less the best's
    grade: str  # that gap in a word
    reasons: list[Reason]
    is_own: bool  # it is the one that the user asked about


@dataclass(frozen=True)
class Appraisal:
    """A player's view of one position."""

    position: Position
    shown: list[Rated]  # the best first
    count: int  # of all moves that are not fatal
    explained: float  # the share of its scores that the terms of the reasons explain
    swaps_unseen: bool  # it would rather put the piece into the empty hold, and take the next


def points_of(move: Move, rules: Rules) -> float:
    """Return the points that a move gives as a game begins. A position does not tell its level."""
    cleared = (move.boards[LOCKED] == rules.full_row).sum(keepdims=True)
    return plain_points(rules.payoff.points(cleared, 0)[0])


def appraise(player: Player, position: Position, *, top: int, own: object = None) -> Appraisal:
    """Rate the `top` moves, and the user's `own`, which is a rotation and a column."""
    top = whole_number("top", top, 1, 2 * MAX_PLACEMENTS)
    own_slot = None if own is None else _slot_of(own, position)
    scorer = Scorer(player, backend_of(player))
    moves = ranked_moves(scorer, position)
    owns = [move for move in moves if move.slot == own_slot and not move.swaps]
    if own_slot is not None and not owns:
        raise InputError(f"that move is fatal: it rests above the height {position.rules.height}")

    reasoner = Reasoner(player, scorer, position.rules)
    shown = []
    for rank, move in enumerate(distinct(moves), start=1):
        # The user's own move stands for any other that leaves the same board.
        is_own = any(np.array_equal(move.after, own.after) for own in owns)
        if rank <= top or is_own:
            shown.append(
                rated_against(owns[0] if is_own else move, moves[0], rank, reasoner, is_own)
            )
    is_unseen = not position.named_pieces
    swaps_unseen = is_unseen and scorer.choice(position) == SWAP
    return Appraisal(position, shown, len(moves), reasoner.fit.explained, swaps_unseen)


def rated_against(
    move: Move, best: Move, rank: int, reasoner: Reasoner, is_own: bool = False
) -> Rated:
    """Return a move as it compares with the best."""
    gap = move.score - best.score
    return Rated(move, rank, gap, reasoner.fit.grade(-gap), reasoner.reasons(move, best), is_own)


def _slot_of(move: object, position: Position) -> int:
    """Return the slot of a rotation and a column, given as a pair or as text such as "1,4"."""
    numbers = move.strip("()[] ").replace(",", " ").split() if isinstance(move, str) else move
    if not is_list_like(numbers) or len(numbers) != 2:
        raise InputError(f"a move is a rotation and a column, as in 1,4, and not {brief(move)}")
    name = PIECES[position["piece"]]
    shapes = SHAPES[position["piece"]]
    rotation = whole_number(f"the rotation of {name}", as_number(numbers[0]), 0, len(shapes) - 1)
    last = position.rules.width - len(shapes[rotation].bottoms)
    column = whole_number(f"its column in rotation {rotation}", as_number(numbers[1]), 0, last)
    slots = [(each.rotation, each.column) for each in PLACEMENTS[position["piece"]]]
    return slots.index((rotation, column))
