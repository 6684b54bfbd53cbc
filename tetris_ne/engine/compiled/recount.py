"""The worth of a whole line or board under the tables, counted from nothing.

A placement that clears a line moves every cell above it, so no difference can score it.
"""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.board import COLUMN_AT, ROW_AT, spread_row, stack_height
from tetris_ne.engine.compiled.direct import line_output
from tetris_ne.engine.compiled.lanes import Lanes, Pointer, lane, lanes, load, moved, pointer
from tetris_ne.engine.compiled.tables import (
    AHEAD,
    BEHIND,
    BOTH,
    PART,
    PLAIN,
    REMEMBERED_BITS,
    TABLE,
    Program,
    edge,
)
from tetris_ne.game.pieces import ROWS, WIDTH
from tetris_ne.jit import helper, inline

# 1 where the centre of a neighbourhood continues the run of the cell behind it, in one lane.
_CONTINUES = np.array([float(code >> 1 & 1 == code >> 4 & 1) for code in range(512)])
_KEEP_BEHIND = np.outer(_CONTINUES, np.eye(4)[BEHIND])
KEEP_AHEAD = np.outer(_CONTINUES, np.eye(4)[AHEAD])
_GOLDEN_RATIO = 0x1E3779B97F4A7C15  # a product with it has well-mixed top bits
COLUMN_PARTS = np.array([PART * edge(y, ROWS) for y in range(ROWS)])
_ROW_PARTS = np.array([PART * edge(x, WIDTH) for x in range(WIDTH)])


@inline
def worth_of(total: Lanes) -> float:
    return float(lane(total, PLAIN) + lane(total, BEHIND) + lane(total, AHEAD))


@inline
def interleave(before: int, line: int, after: int) -> int:
    """Bits 3i to 3i + 8 of the result are the neighbourhood of cell i of the line."""
    return (before | line << 1 | after << 2) << 3


@inline
def column_codes(board: Pointer, x: int) -> int:
    return interleave(board[COLUMN_AT + x - 1], board[COLUMN_AT + x], board[COLUMN_AT + x + 1])


@inline
def _sum_line(table: Pointer, parts: Pointer, codes: int, cells: int) -> tuple[Lanes, Lanes, Lanes]:
    """The worth of the first cells of a line, and the runs left open at their end.

    A cell's run ahead is not known yet, so its AHEAD lane is carried along and paid at each cell.
    """
    total = runs = carried = lanes(0.0, 0.0, 0.0, 0.0)
    for index in range(cells):
        at = 4 * (codes & 511)
        runs = runs * load(pointer(_KEEP_BEHIND), at) + lanes(1.0, 1.0, 1.0, 0.0)
        carried = carried * load(pointer(KEEP_AHEAD), at) + load(table, parts[index] + at)
        total = total + runs * carried
        codes >>= 3
    return total, runs, carried


@inline
def _columns_worth(program: Program, source: int, board: Pointer) -> float:
    cells = min(stack_height(board) + 1, ROWS)
    total = lanes(0.0, 0.0, 0.0, 0.0)
    for x in range(WIDTH):
        side = edge(x, WIDTH)
        table = moved(pointer(program.column_tables), source * TABLE + 3 * PART * side)
        worth, runs, carried = _sum_line(
            table, pointer(COLUMN_PARTS), column_codes(board, x), cells
        )
        empty_worth = load(
            pointer(program.empty_worth), 4 * ((3 * source + side) * (ROWS + 1) + cells)
        )
        total = (
            total + worth + runs * empty_worth + carried * lanes(0.0, 0.0, float(ROWS - cells), 0.0)
        )
    return worth_of(total)


@helper
def _count_row_loops(program: Program, source: int, board: Pointer, y: int) -> float:
    table = moved(pointer(program.row_tables), source * TABLE + 3 * PART * edge(y, ROWS))
    codes = interleave(spread_row(board, y - 1), spread_row(board, y), spread_row(board, y + 1))
    total, _, _ = _sum_line(table, pointer(_ROW_PARTS), codes, WIDTH)
    return float(lane(total, BEHIND) + lane(total, AHEAD))


@inline
def row_loops_worth(program: Program, source: int, board: Pointer, y: int) -> float:
    """Of the loops that walk along a row. It depends on three rows, which keep coming back."""
    rows = board[ROW_AT + y - 1] | board[ROW_AT + y] << WIDTH | board[ROW_AT + y + 1] << 2 * WIDTH
    key = rows << 4 | 1 + 3 * source + edge(y, ROWS)
    place = key * _GOLDEN_RATIO >> 64 - REMEMBERED_BITS & (1 << REMEMBERED_BITS) - 1
    if pointer(program.remembered_rows)[place] != key:
        pointer(program.remembered_rows)[place] = key
        pointer(program.remembered_worth)[place] = _count_row_loops(program, source, board, y)
    return float(pointer(program.remembered_worth)[place])


@inline
def row_counts_worth(program: Program, source: int, board: Pointer) -> float:
    counts = pointer(program.row_counts[source])
    total, y = 0.0, 0
    while board[ROW_AT + y]:
        total, y = total + counts[board[ROW_AT + y]], y + 1
    return total


@helper
def untabled_worth(program: Program, filters: Array, source: int, board: Pointer) -> float:
    total = 0.0
    for index in range(program.piece_filters, program.untabled_filters):
        module = filters[index]
        if source == BOTH or module.input == source:
            total += module.weight * line_output(module, board)
    return total


@helper
def board_worth(program: Program, filters: Array, source: int, board: Pointer) -> float:
    """The weighted outputs of all the modules that read s′, or all that read s″."""
    total = row_counts_worth(program, source, board)
    if program.has_columns[source]:
        total += _columns_worth(program, source, board)
    if program.has_row_loops[source]:
        for y in range(ROWS):
            total += row_loops_worth(program, source, board, y)
    if program.untabled_filters > program.piece_filters:
        total += untabled_worth(program, filters, source, board)
    return total
