"""A rated move as every view of it gives it: its words, and the cells in which it is drawn."""

import numpy as np

from tetris_ne.games.tetris.insight.explanation import Appraisal, Rated, points_of
from tetris_ne.games.tetris.insight.reasons import Reason
from tetris_ne.games.tetris.network.genes import LOCKED, PIECE
from tetris_ne.games.tetris.play.ranking import Move
from tetris_ne.games.tetris.play.stepped import Outlook
from tetris_ne.games.tetris.rules.afterstates import cells
from tetris_ne.games.tetris.rules.pieces import PIECES
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array

_FEWEST_ROWS = 4


def title_of(name: str, appraisal: Appraisal) -> str:
    """Return who plays which piece in which game."""
    position = appraisal.position
    parts = [f"{name} places {PIECES[position['piece']]}"]
    parts += [f"{word} {PIECES[piece]}" for word, piece in position.named_pieces.items()]
    return f"{', '.join(parts)}, at {position.rules}"


def remarks_on(appraisal: Appraisal) -> list[str]:
    """Return what must be said before the moves, if anything."""
    remarks = []
    if appraisal.swaps_unseen:
        remarks.append("It would first put this piece into the empty hold, and take the next one.")
    if not appraisal.count:
        ending = "." if appraisal.swaps_unseen else ", so the game ends here."
        remarks.append(f"Every placement is fatal{ending}")
    if appraisal.position.rules.scoring:
        remarks.append("Points are as at a game's start. A score is the player's own rating.")
    return remarks


def heading_of(rated: Rated, count: int) -> str:
    """Return a move's place among the `count` moves."""
    place = "best" if rated.rank == 1 else f"move {rated.rank} of {count}"
    return f"yours: {place}" if rated.is_own else place


def steps_of(move: Move, rules: Rules) -> list[str]:
    """Return what is done, a step to a line."""
    steps = [f"swap for {PIECES[move.piece]}"] if move.swaps else []
    steps.append(_placement(move))
    if rules.scoring:
        steps.append(f"for {points_of(move, rules):,.12g} points")
    if move.second:
        steps.append(f"then {PIECES[move.second.piece]} at {_short_placement(move.second)}")
    return steps


def outcome_of(rated: Rated) -> str:
    """Return how a move that is not the best compares with that."""
    if rated.move.outlook == Outlook.NOT_EXPANDED:
        return f"is not looked past under --expand, and would differ by {amount(rated.gap)}"
    if rated.move.outlook == Outlook.NO_ROOM and rated.gap > 0:
        return "comes after every move that the next piece can follow"
    if rated.gap:
        return f"scores {-rated.gap:.3f} less"
    return "ties, and the first of equal moves is played"


def reason_in_full(reason: Reason) -> str:
    """Return a reason's words, and for a learned pattern what its module does."""
    if reason.module is None:
        return reason.text
    return f"{reason.text}, most of all by module #{reason.module}: {reason.sentence}"


def reason_in_short(reason: Reason) -> str:
    """Return a reason's words, with no more than the number of its module."""
    return reason.text if reason.module is None else f"{reason.text}: #{reason.module}"


def amount(value: float) -> str:
    """Return a part of a difference in score, with its sign."""
    return f"{value:+.3f}"


def _placement(move: Move) -> str:
    return f"rotation {move.placement.rotation}, column {move.placement.column}"


def _short_placement(move: Move) -> str:
    return f"{move.placement.rotation},{move.placement.column}"


EMPTY, FILLED, PLACED = range(3)


def shown_rows(appraisal: Appraisal) -> int:
    """Return how many rows hold every move of an appraisal, with its marks on the stack."""
    stacks = [int(np.count_nonzero(rated.move.boards[LOCKED])) for rated in appraisal.shown]
    rows = max(max(stacks, default=0) + 1, _FEWEST_ROWS)
    return min(rows, appraisal.position.rules.height)


def move_cells(rated: Rated, width: int, rows: int) -> tuple[Array, Array]:
    """Return the kind of each cell of s′, and whether it is marked, [row from the top, column]."""
    pictures = cells(rated.move.boards)
    kinds = pictures[LOCKED] + pictures[PIECE]
    is_marked = np.zeros(kinds.shape, bool)
    for reason in rated.reasons:
        for x, y in reason.marks:
            is_marked[-1 - y, x] = True
    return kinds[-rows:, :width], is_marked[-rows:, :width]
