"""The nine Dellacherie-Thiery features, and the move of a baseline that weighs them.

Each is a bit count over spread columns: where two differ, where both are filled, and so on.
"""

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.board import (
    COLUMN_AT,
    FIRST_PLACEMENT,
    PLACEMENT_SHAPE,
    ROW_AT,
    SHAPE_HEIGHT,
    SHAPE_ROWS,
    clear_lines,
    column_height,
    copy_board,
    landing_row,
    load_board,
    toggle_piece,
    write_heights,
)
from tetris_ne.engine.compiled.lanes import Pointer, moved, pointer, popcount
from tetris_ne.engine.compiled.survey import Work
from tetris_ne.engine.compiled.tables import Program
from tetris_ne.game.pieces import FULL_ROW, ROWS, WIDTH
from tetris_ne.jit import helper, inline, kernel

_SOLID = int("1" * ROWS, 8)  # a spread column that is all filled


@inline
def _well_sum(wells: int, empty: int) -> int:
    """Every well cell walks down at once, and is counted for as long as it stays on empty cells."""
    total = 0
    while wells:
        total += popcount(wells)
        wells = wells >> 3 & empty
    return total


@inline
def _write_board_features(board: Pointer, height: int, features: Pointer) -> None:
    """Features 2 to 8, which read s″ alone."""
    wall = _SOLID >> 3 * (ROWS - height)
    across = popcount(board[COLUMN_AT] ^ wall)
    along = holes = wells = depth = holed_rows = steps = 0
    left, left_height = wall, 0
    for x in range(WIDTH):
        column, top = board[COLUMN_AT + x], column_height(board, x)
        right = board[COLUMN_AT + x + 1] if x < WIDTH - 1 else wall
        empty = _SOLID ^ column
        covered = empty & (1 << 3 * top) - 1
        across += popcount(column ^ right)
        along += popcount(column ^ (column << 3 | 1))
        holes += popcount(covered)
        holed_rows |= covered
        depth += popcount(column & -(covered & -covered))  # the cells above the lowest hole
        wells += _well_sum(left & right & empty, empty)
        steps |= int(x > 0) << top - left_height + ROWS  # a bit for each step that occurs
        left, left_height = column, top
    features[2], features[3], features[4], features[5] = across, along, holes, wells
    features[6], features[7] = depth, popcount(holed_rows)
    features[8] = popcount(steps >> ROWS - 2 & 31)  # the steps from −2 to 2


@helper
def baseline_move(program: Program, work: Work, height: int, piece: int) -> int:
    """The slot of the best placement, or -1 if all are fatal."""
    board, features, first = pointer(work.scratch), pointer(work.features), FIRST_PLACEMENT[piece]
    write_heights(pointer(work.board), pointer(work.heights))
    best, best_score = -1, 0.0
    for slot in range(FIRST_PLACEMENT[piece + 1] - first):
        shape = pointer(PLACEMENT_SHAPE)[first + slot]
        y = landing_row(pointer(work.heights), first + slot)
        if y + SHAPE_HEIGHT[shape] > height:
            continue
        work.landings[slot] = y
        copy_board(pointer(work.board), board)
        toggle_piece(board, first + slot, y)
        cleared_cells = 0
        for k in range(4):
            cleared_cells += popcount(SHAPE_ROWS[shape, k]) * (board[ROW_AT + y + k] == FULL_ROW)
        features[0] = y + (SHAPE_HEIGHT[shape] - 1) / 2
        features[1] = cleared_cells * clear_lines(board, y) if cleared_cells else 0
        _write_board_features(board, height, features)
        score = 0.0
        for index in range(9):
            score += program.feature_weights[index] * features[index]
        if best < 0 or score > best_score:
            best, best_score = slot, score
    return best


@kernel
def write_features(boards: Array, height: int, scratch: Array, features: Array) -> None:
    """The features of placements given as [placement, input, row]."""
    for index in range(len(boards)):
        cleared_cells = lines = highest = 0
        lowest = ROWS
        for y in range(ROWS):
            if boards[index, 0, y]:
                lowest, highest = min(lowest, y), y
            if boards[index, 1, y] == FULL_ROW:
                cleared_cells += popcount(boards[index, 0, y])
                lines += 1
        features[index, 0], features[index, 1] = (lowest + highest) / 2, lines * cleared_cells
        load_board(moved(pointer(boards), (3 * index + 2) * ROWS), pointer(scratch))
        _write_board_features(pointer(scratch), height, moved(pointer(features), 9 * index))
