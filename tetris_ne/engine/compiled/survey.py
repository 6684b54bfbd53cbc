"""What the kernel remembers about each cell of the current board, between placements.

With each cell's table entry, its runs and the worth of all cells above it at hand, a placement can
be scored from the few cells that it changes. A move outdates only the columns that it touches.
"""

from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.board import BOARD_SIZE, COLUMN_AT, ROW_AT, column_height
from tetris_ne.engine.compiled.lanes import (
    Lanes,
    Pointer,
    address_of,
    as_words,
    bit_length,
    floats_at,
    lanes,
    load,
    moved,
    pointer,
    store,
)
from tetris_ne.engine.compiled.recount import (
    COLUMN_PARTS,
    KEEP_AHEAD,
    column_codes,
    row_loops_worth,
)
from tetris_ne.engine.compiled.tables import (
    AHEAD,
    BEHIND,
    BOTH,
    PART,
    PLAIN,
    Program,
    aligned_record,
    edge,
)
from tetris_ne.game.pieces import ROWS, WIDTH
from tetris_ne.jit import helper, inline

Work = Any
# A cell is twelve words. The first four, times a table entry lane by lane, are its worth.
RUNS, RUN_DOWN, RUN_UP = 0, 1, 2
SUPPORT = 3  # the run down that a cell put on top of this one would have
WORTH_ABOVE = 4  # four lanes: the worth of this cell and all above it
BEHIND_ABOVE = 7  # the last of them: over empty cells, the sum of their BEHIND lanes
AHEAD_BELOW = 8  # the sum of the AHEAD lanes of this cell and those below it in its run
ENTRY = 9  # the address of its table entry
ROW = 10
CELL = 12
# Cells lie column by column, in a margin of one column and two rows that is worth nothing.
STRIDE = ROWS + 5
# A placement changes up to five rows above the stack: four of the piece, and one neighbour.
_REACH = 5
_SLOTS = 64  # 34 placements, in whole vectors
# The first and the last column that changed since the survey was brought up to date.
ALL_COLUMNS, NO_COLUMN = (0, WIDTH - 1), (2 * WIDTH, -WIDTH)
EACH_ROW = 0x0001_0001_0001_0001

WORK = np.dtype(
    [
        ("cells", np.float64, (WIDTH + 2, STRIDE, CELL)),
        ("margin_table", np.float64, (PART,)),  # all zeros
        ("board", np.int64, (BOARD_SIZE,)),
        ("scratch", np.int64, (BOARD_SIZE,)),
        ("scores", np.float64, (_SLOTS,)),
        ("landings", np.int64, (_SLOTS,)),
        ("surface", np.int64, (WIDTH,)),  # the address of the first cell above each column
        # Four rows in one word, plus 1 each: adding a piece carries out of those that it fills.
        ("packed_rows", np.int64, (ROWS + 1,)),
        ("row_loops_worth", np.float64, (ROWS,)),
        ("heights", np.int64, (WIDTH,)),
        # With a preview: the board, the scores and the landings of the first piece.
        ("first_board", np.int64, (BOARD_SIZE,)),
        ("first_scores", np.float64, (_SLOTS,)),
        ("first_landings", np.int64, (_SLOTS,)),
        ("top", np.int64),
        ("ceiling", np.int64),  # the rows from here up are empty, and not surveyed
    ],
    align=True,
)

# By neighbourhood: keeps the run up if the cell above is alike.
_KEEP_UP = np.array([[0, 0, code >> 7 & 1 == code >> 4 & 1, 0] for code in range(512)], float)
# By the distance in bits down to the mark where a cell's run starts: see `_run_marks`.
_FRESH_RUNS = np.array(
    [[1, bits // 3 + 1, 1, 1 + (bits // 3 + 1) * (bits % 3)] for bits in range(65)], float
)


def new_work() -> Array:
    work = aligned_record(WORK)
    cells = work["cells"][0]
    cells[:, :, SUPPORT] = 1
    cells.view(np.int64)[:, :, ENTRY] = work["margin_table"].ctypes.data
    cells.view(np.int64)[:, :, ROW] = np.arange(STRIDE) - 2
    return work


@inline
def cell_at(work: Work, x: int, y: int) -> Pointer:
    return moved(pointer(work.cells), CELL * (STRIDE * (x + 1) + y + 2))


@inline
def _run_marks(column: int) -> int:
    """Bit 3y + 1 where an empty run starts in row y, and bit 3y where a filled one does."""
    starts = column ^ column << 3 | 1
    return starts & column | (starts & ~column) << 1


@inline
def _note(cell: Pointer, entry: Pointer, runs: Lanes, worth_above: Lanes) -> Lanes:
    worth = worth_above + load(entry, 0) * runs
    store(cell, RUNS, runs)
    store(cell, WORTH_ABOVE, worth)
    as_words(cell)[ENTRY] = address_of(entry)
    return worth


@inline
def _survey_column(program: Program, work: Work, x: int) -> None:
    """From the ceiling down: first the empty neighbourhoods, then those of the stack."""
    board, ceiling, side = pointer(work.board), work.ceiling, edge(x, WIDTH)
    table = moved(pointer(program.column_tables), 3 * PART * side)
    height, stack = column_height(board, x), min(work.top + 1, ceiling)
    pointer(work.surface)[x] = address_of(cell_at(work, x, height))
    empty_worth = moved(pointer(program.empty_worth), 4 * (side * (ROWS + 1) + ceiling))
    worth = lanes(
        empty_worth[PLAIN], empty_worth[BEHIND] * (ceiling - height), 0.0, empty_worth[BEHIND]
    )
    runs = lanes(1.0, float(ceiling + 1 - height), float(ROWS - ceiling), 1.0)
    store(cell_at(work, x, ceiling), WORTH_ABOVE, worth)
    for y in range(ceiling - 1, stack - 1, -1):
        runs = runs + lanes(0.0, -1.0, 1.0, 0.0)
        worth = _note(cell_at(work, x, y), moved(table, pointer(COLUMN_PARTS)[y]), runs, worth)
    codes = column_codes(board, x)
    marks = _run_marks(board[COLUMN_AT + x]) << 65 - 3 * stack
    for y in range(stack - 1, -1, -1):
        at = 4 * (codes >> 3 * y & 511)
        fresh = load(pointer(_FRESH_RUNS), 4 * (64 - bit_length(marks)))
        runs = runs * load(pointer(_KEEP_UP), at) + fresh
        worth = _note(cell_at(work, x, y), moved(table, pointer(COLUMN_PARTS)[y] + at), runs, worth)
        marks <<= 3
    store(cell_at(work, x, -1), WORTH_ABOVE, worth)


@inline
def _sum_ahead(work: Work, x: int) -> None:
    """From the floor up, as far as the underside of a piece can be."""
    codes, total = column_codes(pointer(work.board), x), 0.0
    for y in range(work.ceiling - _REACH if work.ceiling < ROWS else ROWS):
        cell = cell_at(work, x, y)
        keep = pointer(KEEP_AHEAD)[4 * (codes >> 3 * y & 511) + AHEAD]
        total = total * keep + floats_at(as_words(cell)[ENTRY])[AHEAD]
        cell[AHEAD_BELOW] = total


@inline
def _pack_rows(work: Work) -> None:
    packed = 0
    for y in range(work.top, -1, -1):
        packed = packed << 16 | pointer(work.board)[ROW_AT + y]
        pointer(work.packed_rows)[y] = packed + EACH_ROW


@helper
def survey(program: Program, work: Work, first: int, last: int) -> None:
    """Bring the survey up to date after a change to the columns `first` to `last`."""
    board = pointer(work.board)
    if min(work.top + _REACH, ROWS) > work.ceiling or last - first == WIDTH - 1:
        # A spare row lets the stack grow once before all columns are due again.
        work.ceiling, first, last = min(work.top + _REACH + 1, ROWS), 0, WIDTH - 1
    for x in range(max(first - 1, 0), min(last + 2, WIDTH)):
        _survey_column(program, work, x)
        if program.has_ahead:
            _sum_ahead(work, x)
    _pack_rows(work)
    if program.has_row_loops[BOTH]:
        for y in range(ROWS):
            work.row_loops_worth[y] = row_loops_worth(program, BOTH, board, y)
