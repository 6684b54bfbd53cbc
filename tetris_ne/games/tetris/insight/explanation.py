"""The best moves of a position, and why each of the others lost."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.errors import InputError, brief, whole_number
from tetris_ne.games.tetris.insight.reasons import Reason, Reasoner, reasoner_in
from tetris_ne.games.tetris.network.genes import LOCKED
from tetris_ne.games.tetris.play.backends import Player
from tetris_ne.games.tetris.play.ranking import Move, distinct, ranked_moves
from tetris_ne.games.tetris.play.scorer import scorer_in
from tetris_ne.games.tetris.reading.positions import Position
from tetris_ne.games.tetris.rules.pieces import (
    MAX_PLACEMENTS,
    MOST_TUCKS,
    PIECES,
    ROWS,
    SHAPES,
    SWAP,
)
from tetris_ne.games.tetris.rules.scorings import plain_points
from tetris_ne.games.tetris.rules.speeds import level_at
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


def points_of(move: Move, position: Position) -> float:
    """Return the points that a move gives, at the lines of a position."""
    rules = position.rules
    cleared = (move.boards[LOCKED] == rules.full_row).sum(keepdims=True)
    return plain_points(rules.payoff.points(cleared, position["lines"])[0])


def appraise(player: Player, position: Position, *, top: int, own: object = None) -> Appraisal:
    """Rate the `top` moves, and the user's `own`, which is a rotation and a column."""
    top = whole_number("top", top, 1, MAX_PLACEMENTS + MOST_TUCKS)
    moves = ranked_moves(scorer_in(player, position), position)
    owns = [] if own is None else [_own_move(own, moves, position)]
    swaps_unseen = not position.named_pieces and position.rules.hold
    swaps_unseen = swaps_unseen and scorer_in(player, position).choice(position) == SWAP
    reasoner = reasoner_in(player, position)
    shown = []
    for rank, move in enumerate(distinct(moves), start=1):
        # The user's own move stands for any other that leaves the same board.
        is_own = any(np.array_equal(move.after, own.after) for own in owns)
        if rank <= top or is_own:
            shown.append(
                rated_against(owns[0] if is_own else move, moves[0], rank, reasoner, is_own)
            )
    return Appraisal(position, shown, len(moves), reasoner.fit.explained, swaps_unseen)


def rated_against(
    move: Move, best: Move, rank: int, reasoner: Reasoner, is_own: bool = False
) -> Rated:
    """Return a move as it compares with the best."""
    gap = move.score - best.score
    return Rated(move, rank, gap, reasoner.fit.grade(-gap), reasoner.reasons(move, best), is_own)


def _own_move(move: object, moves: list[Move], position: Position) -> Move:
    """Return the move of a rotation, a column and perhaps a row, as numbers or as in "1,4"."""
    rules = position.rules
    numbers = move.strip("()[] ").replace(",", " ").split() if isinstance(move, str) else move
    if not is_list_like(numbers) or len(numbers) not in (2, 3 if rules.taps else 2):
        raise InputError(f"a move is a rotation and a column, as in 1,4, and not {brief(move)}")
    name = PIECES[position["piece"]]
    shapes = SHAPES[position["piece"]]
    rotation = whole_number(f"the rotation of {name}", as_number(numbers[0]), 0, len(shapes) - 1)
    last = position.rules.width - len(shapes[rotation].bottoms)
    column = whole_number(f"its column in rotation {rotation}", as_number(numbers[1]), 0, last)
    rows = [whole_number("its row", as_number(row), 0, ROWS - 1) for row in numbers[2:]] or range(
        ROWS
    )
    for each in sorted(moves, key=lambda each: -each.row):
        is_there = (each.placement.rotation, each.placement.column) == (rotation, column)
        if is_there and each.row in rows and not each.swaps:
            return each
    if rules.taps:
        speed = f"level {level_at(position['lines'])} with {rules.taps} taps a second"
        raise InputError(f"that move cannot be reached at {speed}, or is fatal")
    raise InputError(f"that move is fatal: it rests above the height {rules.height}")
