"""Every move of a position, in the order of a player's preference."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.tetris.evaluation.scorer import Scorer
from tetris_ne.tetris.game.batch import afterstates
from tetris_ne.tetris.game.pieces import MAX_PLACEMENTS, PLACEMENTS, Placement
from tetris_ne.tetris.game.positions import Position
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.network.genes import AFTER, PIECE


class Outlook(IntEnum):
    """What a preview shows of a move. It ranks moves before their scores do."""

    NO_ROOM = 0  # for the next piece
    NOT_EXPANDED = 1
    OPEN = 2  # as is every move without a preview


@dataclass(frozen=True)
class Move:
    """A placement, and under a preview the best one to follow it."""

    piece: int
    slot: int
    boards: Array  # [input, row]
    outputs: Floats  # [module], of the pair if there is one
    score: float
    swaps: bool = False  # with the hold, to get this piece
    outlook: Outlook = Outlook.OPEN
    second: "Move | None" = None

    @property
    def placement(self) -> Placement:
        """Return its rotation and column."""
        return PLACEMENTS[self.piece][self.slot]


def ranked_moves(scorer: Scorer, position: Position) -> list[Move]:
    """Return the moves that are not fatal, the player's choice first.

    A swap for a piece that cannot be seen names no placement, and is left out.
    """
    moves = _moves_of(scorer, position)
    if swapped := position.swapped():
        moves += [replace(move, swaps=True) for move in _moves_of(scorer, swapped)]
    return sorted(moves, key=lambda move: (-move.outlook, -move.score))


def at_rest(boards: Array) -> Array:
    """Return a placement's boards, [input, row], with the one that it leaves as both s′ and s″."""
    return boards[[PIECE, AFTER, AFTER]]


def _moves_of(scorer: Scorer, position: Position) -> list[Move]:
    """Return the moves of the piece in hand, in the order of their slots."""
    rules = position.rules
    alone = _placements(scorer, position.rows, position["piece"], rules)
    if not rules.preview:
        return alone
    seconds = list(position.named_pieces.values())
    pairs = []
    expanded = 0
    for first in sorted(alone, key=lambda move: -move.score):
        pair = _best_pair(scorer, first, seconds, rules)
        expanded += pair.second is not None
        if pair.second and expanded > (rules.expand or MAX_PLACEMENTS):
            pair = replace(pair, outlook=Outlook.NOT_EXPANDED)
        pairs.append(pair)
    return sorted(pairs, key=lambda move: move.slot)


def _placements(scorer: Scorer, rows: Array, piece: int, rules: Rules) -> list[Move]:
    after = afterstates(rows[None], np.array([piece]), rules)
    slots = np.flatnonzero(after.legal[0]).tolist()
    boards = after.boards[0, slots]
    outputs = scorer.outputs(boards, rules)
    scores = scorer.scores(outputs).tolist()
    return [Move(piece, *each) for each in zip(slots, boards, outputs, scores, strict=True)]


def _best_pair(scorer: Scorer, first: Move, seconds: list[int], rules: Rules) -> Move:
    rows = first.boards[AFTER]
    followers = [move for piece in seconds for move in _placements(scorer, rows, piece, rules)]
    if not followers:
        return replace(first, outlook=Outlook.NO_ROOM)
    second = max(followers, key=lambda move: move.score)
    # The second board shows what the first one left, which must not count twice.
    lasting = scorer.outputs(at_rest(first.boards)[None], rules)[0] * scorer.reads_the_board
    outputs = first.outputs - lasting + second.outputs
    return replace(first, outputs=outputs, score=float(scorer.scores(outputs)), second=second)
