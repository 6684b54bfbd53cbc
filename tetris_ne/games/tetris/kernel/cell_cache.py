"""What the kernel remembers about each cell of the current board, between placements.

With each cell's table entry, its runs and the worth of all cells above it at hand, a placement can
be scored from the few cells that it changes. A move outdates only the columns that it touches.
"""

from typing import Any

import numpy as np

from tetris_ne.games.tetris.kernel import bitboard, recount, tables
from tetris_ne.games.tetris.kernel.lanes import (
    WORD_BITS,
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
from tetris_ne.games.tetris.rules import gravity
from tetris_ne.games.tetris.rules.pieces import PIECE_COUNT, ROWS, WIDTH
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import helper, inline

Workspace = Any
# A cell is twelve words. The first four, times a table entry lane by lane, are its worth.
RUNS = 0
RUN_DOWN = 1
RUN_UP = 2
SUPPORT = 3  # the run down that a cell put on top of this one would have
WORTH_ABOVE = 4  # four lanes: the worth of this cell and all above it
BEHIND_ABOVE = 7  # the last of them: over empty cells, the sum of their BEHIND lanes
AHEAD_BELOW = 8  # the sum of the AHEAD lanes of this cell and those below it in its run
ENTRY = 9  # the address of its table entry
ROW = 10
CELL = 12
# Cells lie column by column, in a margin of one column and two rows that is worth nothing.
_MARGIN_ROWS = 2
STRIDE = ROWS + 2 * _MARGIN_ROWS + 1
# A placement changes up to five rows above the stack: four of the piece, and one neighbour.
_REACH = 5
SLOTS = 64  # 34 placements, in whole vectors
# The first and the last column that changed since the cache was brought up to date.
ALL_COLUMNS = (0, WIDTH - 1)
NO_COLUMN = (2 * WIDTH, -WIDTH)
# Four rows fit in one word. EACH_ROW has a 1 at the start of each.
PACKED_ROW_BITS = 16
EACH_ROW = 0x0001_0001_0001_0001
WORKSPACE = np.dtype(
    [
        ("cells", np.float64, (WIDTH + 2, STRIDE, CELL)),
        ("margin_table", np.float64, (tables.PART,)),  # all zeros
        ("board", np.int64, (bitboard.BOARD_SIZE,)),
        ("scratch", np.int64, (bitboard.BOARD_SIZE,)),
        ("scores", np.float64, (SLOTS,)),
        ("landings", np.int64, (SLOTS,)),
        ("surface", np.int64, (WIDTH,)),  # the address of the first cell above each column
        # Four rows in one word, plus 1 each: adding a piece carries out of those that it fills.
        ("packed_rows", np.int64, (ROWS + 1,)),
        ("row_loops_worth", np.float64, (ROWS,)),
        ("heights", np.int64, (WIDTH,)),
        # For a search: the moves of the first piece and of a second, and the board before each.
        ("moves", gravity.MOVES, (2,)),
        ("move_scores", np.float64, (2, gravity.SLOTS)),
        ("boards", np.int64, (2, bitboard.BOARD_SIZE)),
        ("pair_scores", np.float64, (gravity.SLOTS,)),  # of the pairs that each first move begins
        ("replies", np.float64, (PIECE_COUNT,)),  # the best score of each second piece
        ("offset", np.float64),  # what the scores on the present board leave out, or FATAL
        ("top", np.int64),
        ("ceiling", np.int64),  # the rows from here up are empty, and not cached
    ],
    align=True,
)
# By neighbourhood: keeps the run up if the cell above is alike.
_KEEP_UP = np.array(
    [
        [0, 0, bool(code & tables.ABOVE) == bool(code & tables.CENTRE), 0]
        for code in range(tables.CODES)
    ],
    float,
)


def _fresh_runs(distance: int) -> list[int]:
    """Return the runs of a cell that is `distance` bits above the mark where its run starts."""
    rows, is_filled = divmod(distance, bitboard.BITS_PER_CELL)
    run_down = rows + 1
    return [1, run_down, 1, 1 + run_down * is_filled]


_FRESH_RUNS = np.array([_fresh_runs(distance) for distance in range(WORD_BITS + 1)], float)


def new_workspace() -> Array:
    """Return one WORKSPACE record, with its margin ready."""
    work = tables.aligned_record(WORKSPACE)
    cells = work["cells"][0]
    cells[:, :, SUPPORT] = 1
    cells.view(np.int64)[:, :, ENTRY] = work["margin_table"].ctypes.data
    cells.view(np.int64)[:, :, ROW] = np.arange(STRIDE) - _MARGIN_ROWS
    return work


@inline
def cell_at(work: Workspace, x: int, y: int) -> Pointer:
    """Return the twelve words of the cell in column `x` and row `y`."""
    return moved(pointer(work.cells), CELL * (STRIDE * (x + 1) + y + _MARGIN_ROWS))


@inline
def _run_marks(column: int) -> int:
    """Set bit 3y + 1 where an empty run starts in row y, and bit 3y where a filled one does."""
    starts = (column ^ (column << bitboard.BITS_PER_CELL)) | 1
    filled_starts = starts & column
    empty_starts = starts & ~column
    return filled_starts | (empty_starts << 1)


@inline
def _store_cell(cell: Pointer, entry: Pointer, runs: Lanes, worth_above: Lanes) -> Lanes:
    worth = worth_above + load(entry, 0) * runs
    store(cell, RUNS, runs)
    store(cell, WORTH_ABOVE, worth)
    as_words(cell)[ENTRY] = address_of(entry)
    return worth


@inline
def _update_column(program: tables.Program, work: Workspace, x: int) -> None:
    """Cache a column from the ceiling down: the empty neighbourhoods, then those of the stack."""
    board = pointer(work.board)
    ceiling = work.ceiling
    side = tables.edge(x, WIDTH)
    table = moved(pointer(program.column_tables), tables.EDGES * tables.PART * side)
    height = bitboard.column_height(board, x)
    stack = min(work.top + 1, ceiling)
    pointer(work.surface)[x] = address_of(cell_at(work, x, height))
    empty_worth = moved(
        pointer(program.empty_worth), tables.ENTRY_SIZE * (side * (ROWS + 1) + ceiling)
    )
    worth = lanes(
        empty_worth[tables.PLAIN],
        empty_worth[tables.BEHIND] * (ceiling - height),
        0.0,
        empty_worth[tables.BEHIND],
    )
    runs = lanes(1.0, float(ceiling + 1 - height), float(ROWS - ceiling), 1.0)
    store(cell_at(work, x, ceiling), WORTH_ABOVE, worth)
    for y in range(ceiling - 1, stack - 1, -1):
        runs = runs + lanes(0.0, -1.0, 1.0, 0.0)
        entry = moved(table, pointer(recount.COLUMN_PARTS)[y])
        worth = _store_cell(cell_at(work, x, y), entry, runs, worth)
    codes = recount.column_codes(board, x)
    # The marks of the current row stay at the top of the word, so leading zeros measure its run.
    marks = _run_marks(board[bitboard.COLUMN_AT + x]) << (
        WORD_BITS + 1 - bitboard.BITS_PER_CELL * stack
    )
    for y in range(stack - 1, -1, -1):
        at = tables.ENTRY_SIZE * recount.code_at(codes, y)
        distance = WORD_BITS - bit_length(marks)
        fresh = load(pointer(_FRESH_RUNS), tables.ENTRY_SIZE * distance)
        runs = runs * load(pointer(_KEEP_UP), at) + fresh
        entry = moved(table, pointer(recount.COLUMN_PARTS)[y] + at)
        worth = _store_cell(cell_at(work, x, y), entry, runs, worth)
        marks <<= bitboard.BITS_PER_CELL
    store(cell_at(work, x, -1), WORTH_ABOVE, worth)


@inline
def _sum_ahead(work: Workspace, x: int) -> None:
    """Sum the AHEAD lanes from the floor up, as far as the underside of a piece can be."""
    codes = recount.column_codes(pointer(work.board), x)
    total = 0.0
    for y in range(work.ceiling - _REACH if work.ceiling < ROWS else ROWS):
        cell = cell_at(work, x, y)
        keep = pointer(recount.KEEP_AHEAD)[
            tables.ENTRY_SIZE * recount.code_at(codes, y) + tables.AHEAD
        ]
        total = total * keep + floats_at(as_words(cell)[ENTRY])[tables.AHEAD]
        cell[AHEAD_BELOW] = total


@inline
def _pack_rows(work: Workspace) -> None:
    packed = 0
    for y in range(work.top, -1, -1):
        packed = packed << PACKED_ROW_BITS | pointer(work.board)[bitboard.ROW_AT + y]
        pointer(work.packed_rows)[y] = packed + EACH_ROW


@helper
def update_cache(program: tables.Program, work: Workspace, first: int, last: int) -> None:
    """Bring the cache up to date after a change to the columns `first` to `last`."""
    board = pointer(work.board)
    if min(work.top + _REACH, ROWS) > work.ceiling or last - first == WIDTH - 1:
        # A spare row lets the stack grow once before all columns are due again.
        work.ceiling = min(work.top + _REACH + 1, ROWS)
        first = 0
        last = WIDTH - 1
    for x in range(max(first - 1, 0), min(last + 2, WIDTH)):
        _update_column(program, work, x)
        if program.has_ahead:
            _sum_ahead(work, x)
    _pack_rows(work)
    if program.has_row_loops[tables.BOTH]:
        for y in range(ROWS):
            work.row_loops_worth[y] = recount.row_loops_worth(program, tables.BOTH, board, y)
