"""The worth of a whole line or board under the tables, counted from nothing.

A placement that clears a line moves every cell above it, so no difference can score it.
"""

import numpy as np

from tetris_ne.games.tetris.kernel import tables
from tetris_ne.games.tetris.kernel.banks import banks_worth
from tetris_ne.games.tetris.kernel.bitboard import (
    BITS_PER_CELL,
    COLUMN_AT,
    ROW_AT,
    spread_row,
    stack_height,
)
from tetris_ne.games.tetris.kernel.lanes import (
    WORD_BITS,
    Lanes,
    Pointer,
    lane,
    lanes,
    load,
    moved,
    pointer,
)
from tetris_ne.games.tetris.rules.pieces import ROWS, WIDTH
from tetris_ne.support.jit import helper, inline

# 1 where the centre of a neighbourhood continues the run of the cell behind it, in one lane.
_CONTINUES = np.array(
    [float(bool(code & tables.BELOW) == bool(code & tables.CENTRE)) for code in range(tables.CODES)]
)
_KEEP_BEHIND = np.outer(_CONTINUES, np.eye(tables.ENTRY_SIZE)[tables.BEHIND])
KEEP_AHEAD = np.outer(_CONTINUES, np.eye(tables.ENTRY_SIZE)[tables.AHEAD])
_GOLDEN_RATIO = 0x1E3779B97F4A7C15  # a product with it has well-mixed top bits
_PART_BITS = 4
COLUMN_PARTS = np.array([tables.PART * tables.edge(y, ROWS) for y in range(ROWS)])
_ROW_PARTS = np.array([tables.PART * tables.edge(x, WIDTH) for x in range(WIDTH)])


@inline
def worth_of(total: Lanes) -> float:
    """Return the sum of the three lanes that count."""
    return float(lane(total, tables.PLAIN) + lane(total, tables.BEHIND) + lane(total, tables.AHEAD))


@inline
def interleave(before: int, line: int, after: int) -> int:
    """Interleave three spread lines, so that bits 3i to 3i + 8 are the neighbourhood of cell i."""
    return (before | line << 1 | after << 2) << BITS_PER_CELL


@inline
def code_at(codes: int, index: int) -> int:
    """Return the neighbourhood of one cell of an interleaved line."""
    return (codes >> BITS_PER_CELL * index) & (tables.CODES - 1)


@inline
def column_codes(board: Pointer, x: int) -> int:
    """Return the neighbourhoods of all cells of column `x`, interleaved."""
    return interleave(board[COLUMN_AT + x - 1], board[COLUMN_AT + x], board[COLUMN_AT + x + 1])


@inline
def _sum_line(table: Pointer, parts: Pointer, codes: int, cells: int) -> tuple[Lanes, Lanes, Lanes]:
    """Return the worth of the first cells of a line, and the runs left open at their end.

    A cell's run ahead is not known yet, so its AHEAD lane is carried along and paid at each cell.
    """
    total = lanes(0.0, 0.0, 0.0, 0.0)
    runs = total
    carried = total
    for index in range(cells):
        at = tables.ENTRY_SIZE * code_at(codes, 0)
        runs = runs * load(pointer(_KEEP_BEHIND), at) + lanes(1.0, 1.0, 1.0, 0.0)
        carried = carried * load(pointer(KEEP_AHEAD), at) + load(table, parts[index] + at)
        total = total + runs * carried
        codes >>= BITS_PER_CELL
    return total, runs, carried


@inline
def _columns_worth(program: tables.Program, source: int, board: Pointer) -> float:
    cells = min(stack_height(board) + 1, ROWS)
    total = lanes(0.0, 0.0, 0.0, 0.0)
    for x in range(WIDTH):
        side = tables.edge(x, WIDTH)
        table = moved(
            pointer(program.column_tables),
            source * tables.TABLE + tables.EDGES * tables.PART * side,
        )
        codes = column_codes(board, x)
        worth, runs, carried = _sum_line(table, pointer(COLUMN_PARTS), codes, cells)
        at = tables.ENTRY_SIZE * ((tables.EDGES * source + side) * (ROWS + 1) + cells)
        empty_worth = load(pointer(program.empty_worth), at)
        empty_run = lanes(0.0, 0.0, float(ROWS - cells), 0.0)
        total = total + worth + runs * empty_worth + carried * empty_run
    return worth_of(total)


@helper
def _count_row_loops(program: tables.Program, source: int, board: Pointer, y: int) -> float:
    table = moved(
        pointer(program.row_tables),
        source * tables.TABLE + tables.EDGES * tables.PART * tables.edge(y, ROWS),
    )
    codes = interleave(spread_row(board, y - 1), spread_row(board, y), spread_row(board, y + 1))
    total, _, _ = _sum_line(table, pointer(_ROW_PARTS), codes, WIDTH)
    return float(lane(total, tables.BEHIND) + lane(total, tables.AHEAD))


@inline
def row_loops_worth(program: tables.Program, source: int, board: Pointer, y: int) -> float:
    """Return the weighted outputs of the loops that walk along row `y`.

    They depend on three rows, which keep coming back, so recent results are remembered.
    """
    rows = board[ROW_AT + y - 1] | board[ROW_AT + y] << WIDTH | board[ROW_AT + y + 1] << 2 * WIDTH
    part = (
        1 + tables.EDGES * source + tables.edge(y, ROWS)
    )  # from 1, since a key of 0 marks an unused place
    key = rows << _PART_BITS | part
    top_bits = (key * _GOLDEN_RATIO) >> (WORD_BITS - tables.REMEMBERED_BITS)
    place = top_bits & ((1 << tables.REMEMBERED_BITS) - 1)
    if pointer(program.remembered_rows)[place] != key:
        pointer(program.remembered_rows)[place] = key
        pointer(program.remembered_worth)[place] = _count_row_loops(program, source, board, y)
    return float(pointer(program.remembered_worth)[place])


@inline
def row_counts_worth(program: tables.Program, source: int, board: Pointer) -> float:
    """Return the weighted outputs of the row filters that count, relative to an empty board."""
    counts = pointer(program.row_counts[source])
    total = 0.0
    y = 0
    while board[ROW_AT + y]:
        total += counts[board[ROW_AT + y]]
        y += 1
    return total


@helper
def board_worth(program: tables.Program, source: int, board: Pointer) -> float:
    """Return the weighted outputs of all the modules that read s′, or of all that read s″."""
    total = row_counts_worth(program, source, board)
    if program.has_columns[source]:
        total += _columns_worth(program, source, board)
    if program.has_row_loops[source]:
        for y in range(ROWS):
            total += row_loops_worth(program, source, board, y)
    if program.bank_count:
        total += banks_worth(program, source, board)
    return total
