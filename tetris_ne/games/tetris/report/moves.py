"""A rated move as every view of it gives it: its words, and the cells in which it is drawn."""

import math
from collections.abc import Iterable

import numpy as np

from tetris_ne.games.tetris.insight.explanation import Appraisal, Rated, points_of
from tetris_ne.games.tetris.insight.reasons import Reason
from tetris_ne.games.tetris.play.ranking import Move
from tetris_ne.games.tetris.play.stepped import Outlook
from tetris_ne.games.tetris.reading.positions import Position
from tetris_ne.games.tetris.rules.afterstates import cells
from tetris_ne.games.tetris.rules.pieces import PIECES, placement_in_words
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.speeds import level_at
from tetris_ne.support.arrays import Array

EMPTY, FILLED, PLACED, SECOND = range(4)
LONGEST_BAR = 5
_FEWEST_ROWS = 4
LEAST_SHARE = 0.05  # of the largest reason. Less is not worth a line
# The page says these too.
WORDS = {
    "drops": "Pieces drop straight down: this game has no spins and no tucks.",
    "gravity": "Only the moves that can be reached at this speed are listed.",
    "tuck": ", tucked in at row {}",
    "pair": "With a preview, each move is shown and judged with the best one after it, as a pair.",
    "explained": "The reasons' terms explain {} of its scores. The rest is its learned pattern.",
    "marks": "where that module fires after only one of the two moves",
    "not expanded": "is not among the moves that it looks past",
    "no room": "comes after the moves that leave more room for the next piece",
    "tie": "ties, and the first of equal moves is played",
}


def title_of(name: str, appraisal: Appraisal) -> str:
    """Return who plays which piece in which game."""
    position = appraisal.position
    parts = [f"{name} places {PIECES[position['piece']]}"]
    parts += [f"{word} {PIECES[piece]}" for word, piece in position.named_pieces.items()]
    parts += [f"level {level_at(position['lines'])}"] if position.rules.taps else []
    return f"{', '.join(parts)}, at {position.rules}"


def remarks_on(appraisal: Appraisal) -> list[str]:
    """Return what must be said before the moves."""
    remarks = [WORDS["gravity" if appraisal.position.rules.taps else "drops"]]
    if appraisal.position.rules.preview:
        remarks.append(WORDS["pair"])
    if appraisal.explained:
        remarks.append(WORDS["explained"].format(f"{appraisal.explained:.0%}"))
    if appraisal.swaps_unseen:
        remarks.append("It would first put this piece into the empty hold, and take the next one.")
    if not appraisal.count:
        ending = "." if appraisal.swaps_unseen else ", so the game ends here."
        remarks.append(f"Every placement is fatal{ending}")
    if appraisal.position.rules.scoring and not appraisal.position.rules.taps:
        remarks.append("Points are as at a game's start.")
    return remarks


def heading_of(rated: Rated) -> str:
    """Return a move's place."""
    place = "best" if rated.rank == 1 else f"move {rated.rank}"
    return f"yours: {place}" if rated.is_own else place


def steps_of(move: Move, position: Position) -> list[str]:
    """Return what is done, a step to a line."""
    steps = ["swap with the hold"] if move.swaps else []
    for each in move.placements:
        words = placement_in_words(each.piece, each.placement)
        words += WORDS["tuck"].format(each.row) if each.is_a_tuck else ""
        steps.append(words if each is move else f"then {words}")
        if position.rules.scoring and (points := points_of(each, position)):
            steps.append(f"for {points:,.12g} points")
    return steps


def outcome_of(rated: Rated) -> str:
    """Return how a move that is not the best compares with that."""
    if rated.move.outlook == Outlook.NOT_EXPANDED:
        return WORDS["not expanded"]
    if rated.gap > 0:
        return WORDS["no room"]
    return f"is {rated.grade}" if rated.gap else WORDS["tie"]


def subject_of(rated: Rated) -> str:
    """Return what its reasons speak of."""
    return "this pair" if rated.move.second else "it"


def weighed(rated: Rated) -> list[tuple[Reason, int]]:
    """Return the reasons that are worth showing, each with its size from 1 to LONGEST_BAR."""
    largest = max((abs(reason.amount) for reason in rated.reasons), default=0) or 1
    shares = ((reason, abs(reason.amount) / largest) for reason in rated.reasons)
    return [
        (each, math.ceil(LONGEST_BAR * share)) for each, share in shares if share >= LEAST_SHARE
    ]


def bar(reason: Reason, size: int) -> str:
    """Return a reason's size as signs: minus against the move, and plus for it."""
    return ("+" if reason.amount > 0 else "−") * size


def reason_in_words(reason: Reason, with_sentence: bool = False) -> str:
    """Return a reason's words, and for a learned pattern its module."""
    if reason.module is None:
        return reason.text
    words = f"{reason.text}, by module #{reason.module}"
    return f"{words}, which {reason.sentence}" if with_sentence else words


def shown_rows(moves: Iterable[Move], rules: Rules) -> int:
    """Return how many rows hold the pictures of some moves, with their marks."""
    stack = max((int(np.count_nonzero(move.drawn(rules)[0])) for move in moves), default=0)
    return max(min(stack + 1, rules.height), stack, _FEWEST_ROWS)


def move_cells(
    move: Move, reasons: Iterable[Reason], rules: Rules, rows: int
) -> tuple[Array, Array]:
    """Return the kind of each cell of a move's picture, and whether a reason marks it.

    Both are [row from the top, column].
    """
    picture, pieces = move.drawn(rules)
    kinds = cells(picture) + np.tensordot(np.arange(1, 1 + len(pieces)), cells(pieces), axes=1)
    is_marked = np.zeros(kinds.shape, bool)
    for x, y in (mark for reason in reasons for mark in reason.marks):
        is_marked[-1 - y, x] = True
    return kinds[-rows:, : rules.width], is_marked[-rows:, : rules.width]


def board_lines(move: Move, reasons: Iterable[Reason], rules: Rules, rows: int) -> list[str]:
    """Return that picture as text, with its numbers. A second piece is in small letters."""
    letters = {
        FILLED: "#",
        PLACED: PIECES[move.piece],
        SECOND: PIECES[move.placements[-1].piece].lower(),
    }
    lines = []
    for y, kinds, marks in zip(
        range(rows)[::-1], *move_cells(move, reasons, rules, rows), strict=True
    ):
        row = (
            letters.get(kind, ".") + " *"[int(mark)]
            for kind, mark in zip(kinds, marks, strict=True)
        )
        lines.append(f"{y:>2} {''.join(row)}")
    return [*lines, "   " + " ".join(map(str, range(rules.width)))]


def shown_reasons(rated: Rated) -> list[Reason]:
    """Return the reasons that are worth showing."""
    return [reason for reason, _ in weighed(rated)]
