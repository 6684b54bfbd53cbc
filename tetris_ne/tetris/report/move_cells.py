"""The cells in which a rated move is drawn."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.tetris.game.batch import cells
from tetris_ne.tetris.insight.explanation import Appraisal, Rated
from tetris_ne.tetris.network.genes import LOCKED, PIECE

EMPTY, FILLED, PLACED = range(3)
_FEWEST_ROWS = 4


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
