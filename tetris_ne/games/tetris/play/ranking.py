"""Every move of a position, in the order of a player's preference, with its modules' outputs."""

from dataclasses import dataclass, replace

import numpy as np

from tetris_ne.games.tetris.network.genes import AFTER, LOCKED, PIECE
from tetris_ne.games.tetris.play.scorer import Scorer
from tetris_ne.games.tetris.play.stepped import Outlook, in_order
from tetris_ne.games.tetris.reading.positions import Position
from tetris_ne.games.tetris.rules.afterstates import afterstates
from tetris_ne.games.tetris.rules.pieces import (
    MAX_PLACEMENTS,
    NO_PIECE,
    PIECE_CELLS,
    PLACEMENTS,
    ROWS,
    Placement,
)
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array, Floats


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

    @property
    def placements(self) -> "list[Move]":
        """Return itself, and its second if it has one."""
        return [self, self.second] if self.second else [self]

    @property
    def after(self) -> Array:
        """Return the board that it leaves, after its second if it has one."""
        after: Array = self.placements[-1].boards[AFTER]
        return after

    def drawn(self, rules: Rules) -> tuple[Array, Array]:
        """Return its picture, [row], and the cells of each piece in it, [piece, row].

        The full rows are still there, so a second piece is drawn above those of the first. The
        picture has four more rows than a board for that.
        """
        first, locked = np.pad(self.boards[[PIECE, LOCKED]], ((0, 0), (0, PIECE_CELLS)))
        if not self.second:
            return locked, first[None]
        second = np.zeros_like(first)
        second[np.flatnonzero(locked != rules.full_row)[:ROWS]] = self.second.boards[PIECE]
        return locked | second, np.stack([first, second])


def ranked_moves(scorer: Scorer, position: Position) -> list[Move]:
    """Return the moves that are not fatal, the player's choice first.

    A swap for a piece that cannot be seen names no placement, and is left out.
    """
    rules = position.rules
    options = _with_every_pair(scorer, position)
    order = np.array(in_order(options), int)
    options = options[order]
    swaps, slots = np.divmod(order, MAX_PLACEMENTS)
    pieces = position.playable_pieces
    boards = afterstates(np.tile(position.rows, (len(pieces), 1)), pieces, rules).boards
    moves = _placed(scorer, pieces[swaps], slots, boards[swaps, slots], rules)
    for index in np.flatnonzero(swaps):
        moves[index] = replace(moves[index], swaps=True)
    return _followed(scorer, moves, options, rules) if rules.preview else moves


def _with_every_pair(scorer: Scorer, position: Position) -> Array:
    """Return OPTION [move], with the pairs even of those that the player does not look past."""
    options = scorer.options(position)
    is_passed_over = options["outlook"] == Outlook.NOT_EXPANDED
    if not is_passed_over.any():
        return options
    options = scorer.options(Position(position.games, replace(position.rules, expand=None)))
    has_a_pair = options["outlook"] == Outlook.OPEN
    options["outlook"][is_passed_over & has_a_pair] = Outlook.NOT_EXPANDED
    return options


def _placed(scorer: Scorer, pieces: Array, slots: Array, boards: Array, rules: Rules) -> list[Move]:
    """Return some placements, whose boards are [placement, input, row], with their outputs."""
    outputs = scorer.outputs(boards, rules)
    scores = scorer.weighted(outputs).tolist()
    fields = zip(pieces.tolist(), slots.tolist(), boards, outputs, scores, strict=True)
    return [Move(*each) for each in fields]


def _followed(scorer: Scorer, firsts: list[Move], options: Array, rules: Rules) -> list[Move]:
    """Return the moves with the outlook of their OPTION, and as pairs where it names a second."""
    outlooks = map(Outlook, options["outlook"])
    moves = [replace(move, outlook=each) for move, each in zip(firsts, outlooks, strict=True)]
    paired = np.flatnonzero(options["second_piece"] != NO_PIECE)
    if not len(paired):
        return moves
    rows = np.array([moves[index].boards[AFTER] for index in paired])
    pieces = options["second_piece"][paired]
    slots = options["second_slot"][paired]
    boards = afterstates(rows, pieces, rules).boards[np.arange(len(rows)), slots]
    seconds = _placed(scorer, pieces, slots, boards, rules)
    lasting_outputs = scorer.lasting_outputs(rows, rules)
    for index, second, lasting in zip(paired, seconds, lasting_outputs, strict=True):
        outputs = moves[index].outputs - lasting + second.outputs
        score = float(scorer.weighted(outputs))
        moves[index] = replace(moves[index], outputs=outputs, score=score, second=second)
    return moves


def distinct(moves: list[Move]) -> list[Move]:
    """Return some ranked moves, without those that leave the same board as a better one."""
    by_board: dict[bytes, Move] = {}
    for move in moves:
        by_board.setdefault(move.after.tobytes(), move)
    return list(by_board.values())
