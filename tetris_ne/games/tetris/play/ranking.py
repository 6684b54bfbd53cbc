"""Every move of a position, in the order of a player's preference, with its modules' outputs."""

from dataclasses import dataclass, replace

import numpy as np

from tetris_ne.games.tetris.network.genes import AFTER, LOCKED, PIECE
from tetris_ne.games.tetris.play.scorer import Scorer
from tetris_ne.games.tetris.play.stepped import Outlook, in_order
from tetris_ne.games.tetris.reading.positions import Position
from tetris_ne.games.tetris.rules.afterstates import afterstates, placement_at
from tetris_ne.games.tetris.rules.gravity import moves_on
from tetris_ne.games.tetris.rules.pieces import (
    MAX_PLACEMENTS,
    NO_PIECE,
    PIECE_CELLS,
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
    placement: Placement
    row: int  # of its lowest cell
    boards: Array  # [input, row]
    outputs: Floats  # [module], of the pair if there is one
    score: float  # likewise
    is_a_tuck: bool = False
    swaps: bool = False  # with the hold, to get this piece
    outlook: Outlook = Outlook.OPEN
    second: "Move | None" = None
    to_come: float = 0.0  # the part of the score that is a mean over the pieces that may come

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
    swaps, slots = np.divmod(order, MAX_PLACEMENTS) if rules.hold else (0 * order, order)
    games = position.games.repeat(len(order))
    games["piece"] = position.playable_pieces[swaps]
    moves = [
        replace(move, swaps=bool(is_swapped), outlook=Outlook(outlook))
        for move, is_swapped, outlook in zip(
            _placed(scorer, games, slots, rules), swaps, options["outlook"], strict=True
        )
    ]
    if rules.lookahead:
        means = zip(moves, (options["score"] / scorer.unit).tolist(), strict=True)
        return [replace(move, score=mean, to_come=mean - move.score) for move, mean in means]
    return _followed(scorer, moves, options, games, rules) if rules.preview else moves


def _with_every_pair(scorer: Scorer, position: Position) -> Array:
    """Return OPTION [move], with the pairs even of those that the player does not look past."""
    options = scorer.options(position)
    is_passed_over = options["outlook"] == Outlook.NOT_EXPANDED
    if not is_passed_over.any():
        return options
    lookahead = MAX_PLACEMENTS if position.rules.lookahead else 0
    past_all = replace(position.rules, expand=None, lookahead=lookahead)
    options = scorer.options(Position(position.games, past_all))
    has_a_pair = options["outlook"] == Outlook.OPEN
    options["outlook"][is_passed_over & has_a_pair] = Outlook.NOT_EXPANDED
    return options


def _placed(scorer: Scorer, games: Array, slots: Array, rules: Rules) -> list[Move]:
    """Return the placement in a slot of each of some GAME records, with its outputs."""
    chosen = np.arange(len(games)), slots
    after = afterstates(games["rows"], games["piece"], rules, games["lines"])
    outputs = scorer.outputs(after.boards[chosen], rules)
    tucks = np.zeros(len(games), bool)
    if rules.taps:
        moves = moves_on(games["rows"], games["piece"], games["lines"], rules.taps)
        tucks = moves["needs_a_tuck"][chosen] > 0
    columns = games["piece"], slots, after.lone[chosen], scorer.weighted(outputs), tucks
    rows = zip(*(each.tolist() for each in columns), after.boards[chosen], outputs, strict=True)
    return [
        Move(piece, slot, *placement_at(lone), boards, own, score, is_a_tuck)
        for piece, slot, lone, score, is_a_tuck, boards, own in rows
    ]


def _followed(
    scorer: Scorer, moves: list[Move], options: Array, games: Array, rules: Rules
) -> list[Move]:
    """Return the moves as pairs, where their OPTION names a second."""
    paired = np.flatnonzero(options["second_piece"] != NO_PIECE)
    if not len(paired):
        return moves
    boards = np.array([moves[index].boards for index in paired])
    games = games[paired]
    games["rows"] = boards[:, AFTER]
    games["lines"] += (boards[:, LOCKED] == rules.full_row).sum(axis=1)
    games["piece"] = options["second_piece"][paired]
    seconds = _placed(scorer, games, options["second_slot"][paired], rules)
    lasting_outputs = scorer.lasting_outputs(games["rows"], rules)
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
