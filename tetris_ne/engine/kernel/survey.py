"""What the kernel remembers about each cell of the current board, between placements."""

from typing import Any

import numpy as np

from tetris_ne.engine.kernel.board import BOARD_SIZE, column_height, stack_height
from tetris_ne.engine.kernel.lanes import Pointer, moved, pointer
from tetris_ne.engine.kernel.recount import COLUMN_PARTS, CONTINUES, column_codes, row_loops_worth
from tetris_ne.engine.kernel.tables import (
    AHEAD,
    BEHIND,
    BOTH,
    OFF_BOARD,
    PART,
    PLAIN,
    Program,
    aligned_record,
    edge,
)
from tetris_ne.arrays import Array
from tetris_ne.game.pieces import MAX_PLACEMENTS, ROWS, WIDTH
from tetris_ne.jit import helper, inline

Work = Any
# A cell is eight float64. The first four meet a table entry lane by lane.
ONE, RUN_DOWN, RUN_UP, MINUS_WORTH = range(4)
FILLED = 4
AHEAD_BELOW = 5  # the sum of the AHEAD lanes of this cell and those below it in its run
BEHIND_ABOVE = 6  # the sum of the BEHIND lanes of this cell and those above it in its run
CELL = 8
# Cells lie column by column, with a margin of two rows and one column that is worth nothing.
STRIDE = ROWS + 5
ORIGIN = STRIDE + 2
_CELLS = STRIDE * (WIDTH + 2)
# A placement reads up to six rows above the stack: four of the piece, one neighbour, one more.
_REACH = 6

WORK = np.dtype(
    [
        ("cells", np.float64, (_CELLS, CELL)),
        ("entries", np.int64, (_CELLS,)),  # where each cell's neighbourhood is in the table
        ("board", np.int64, (BOARD_SIZE,)),
        ("scratch", np.int64, (BOARD_SIZE,)),
        ("heights", np.int64, (WIDTH,)),
        ("column_worth", np.float64, (WIDTH,)),
        ("row_loops_worth", np.float64, (ROWS,)),
        ("scores", np.float64, (MAX_PLACEMENTS,)),
        ("landings", np.int64, (MAX_PLACEMENTS,)),
        ("features", np.float64, (9,)),
        ("ceiling", np.int64),  # the rows from here up are empty, and not surveyed
    ],
    align=True,
)


def new_work() -> Array:
    work = aligned_record(WORK)
    work["entries"] = OFF_BOARD
    return work


@inline
def _survey_column(program: Program, work: Work, x: int) -> None:
    board, ceiling, side = pointer(work.board), work.ceiling, edge(x, WIDTH)
    table = pointer(program.column_tables)
    cells = moved(pointer(work.cells), CELL * (ORIGIN + STRIDE * x))
    entries = moved(pointer(work.entries), ORIGIN + STRIDE * x)
    codes = column_codes(board, x)
    run_down, ahead_below = 0.0, 0.0
    for y in range(ceiling):
        code = codes >> 3 * y & 511
        entry = 3 * PART * side + pointer(COLUMN_PARTS)[y] + 4 * code
        run_down = run_down * pointer(CONTINUES)[code] + 1.0
        ahead_below = ahead_below * pointer(CONTINUES)[code] + table[entry + AHEAD]
        entries[y] = entry
        cells[CELL * y + RUN_DOWN] = run_down
        cells[CELL * y + AHEAD_BELOW] = ahead_below
        cells[CELL * y + FILLED] = pointer(_CENTRE)[code]
    sky = moved(pointer(program.sky), 4 * (side * (ROWS + 1) + ceiling))
    run_up, behind_above, continues = float(ROWS - ceiling), sky[BEHIND], 1.0
    total = sky[PLAIN] + run_down * behind_above
    for y in range(ceiling - 1, -1, -1):
        cell: Pointer = moved(cells, CELL * y)
        lanes = moved(table, entries[y])
        run_up = run_up * continues + 1.0
        behind_above = behind_above * continues + lanes[BEHIND]
        worth = lanes[PLAIN] + lanes[BEHIND] * cell[RUN_DOWN] + lanes[AHEAD] * run_up
        cell[ONE], cell[RUN_UP], cell[MINUS_WORTH] = 1.0, run_up, -worth
        cell[BEHIND_ABOVE] = behind_above
        continues = pointer(CONTINUES)[codes >> 3 * y & 511]
        total += worth
    pointer(work.column_worth)[x] = total
    pointer(work.heights)[x] = column_height(board, x)


_CENTRE = np.array([float(code >> 4 & 1) for code in range(512)])


@helper
def survey(program: Program, work: Work, first: int, last: int) -> None:
    """Bring the survey up to date after a change to the columns `first` to `last`."""
    board = pointer(work.board)
    needed = min(stack_height(board) + _REACH, ROWS)
    if needed > work.ceiling or last - first == WIDTH - 1:
        # A spare row lets the stack grow once before all columns are due again.
        work.ceiling, first, last = min(needed + 1, ROWS), 0, WIDTH - 1
    for x in range(max(first - 1, 0), min(last + 2, WIDTH)):
        _survey_column(program, work, x)
    if program.has_row_loops[BOTH]:
        for y in range(ROWS):
            work.row_loops_worth[y] = row_loops_worth(program, BOTH, board, y)
