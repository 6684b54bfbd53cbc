"""A network's move. Scores are kept relative to the board's worth before the piece."""

from tetris_ne.arrays import Array
from tetris_ne.engine.kernel.board import (
    FIRST_PLACEMENT,
    PLACEMENT_SHAPE,
    ROW_AT,
    SHAPE_HEIGHT,
    clear_lines,
    copy_board,
    empty_board,
    toggle_piece,
)
from tetris_ne.engine.kernel.direct import module_output
from tetris_ne.engine.kernel.drops import FATAL, score_drops
from tetris_ne.engine.kernel.lanes import bit_length, moved, pointer
from tetris_ne.engine.kernel.recount import (
    board_worth,
    row_counts_worth,
    row_loops_worth,
    untabled_worth,
)
from tetris_ne.engine.kernel.survey import Work
from tetris_ne.engine.kernel.tables import BOTH, UNKNOWN, Program
from tetris_ne.game.pieces import ROWS, WIDTH
from tetris_ne.jit import helper, inline
from tetris_ne.network.genes import AFTER, LOCKED


@helper
def _piece_score(program: Program, filters: Array, work: Work, placement: int, y: int) -> float:
    board = pointer(work.scratch)
    empty_board(board)
    toggle_piece(board, placement, y)
    total = 0.0
    for index in range(program.piece_filters):
        total += filters[index].weight * module_output(filters[index], board)
    return total


@inline
def _extras(program: Program, filters: Array, work: Work, placement: int, y: int) -> float:
    """What the modules outside the column table make of a placement that clears no line."""
    board, counts = pointer(work.board), pointer(program.row_counts)
    top = y + pointer(SHAPE_HEIGHT)[pointer(PLACEMENT_SHAPE)[placement]]
    total = 0.0
    for k in range(4):
        total -= counts[board[ROW_AT + y + k]]
    toggle_piece(board, placement, y)
    for k in range(4):
        total += counts[board[ROW_AT + y + k]]
    if program.has_row_loops[BOTH]:
        for row in range(max(y - 1, 0), min(top + 1, ROWS)):
            total += row_loops_worth(program, BOTH, board, row) - work.row_loops_worth[row]
    if program.untabled_filters > program.piece_filters:
        total += untabled_worth(program, filters, BOTH, board)
    toggle_piece(board, placement, y)
    return total


@inline
def _tabled_worth(program: Program, work: Work) -> float:
    total = row_counts_worth(program, BOTH, pointer(work.board))
    for x in range(WIDTH):
        total += work.column_worth[x]
    if program.has_row_loops[BOTH]:
        for y in range(ROWS):
            total += work.row_loops_worth[y]
    return total


@inline
def _rescore_clears(program: Program, filters: Array, work: Work, first: int, slots: int) -> None:
    before, board = _tabled_worth(program, work), pointer(work.scratch)
    while slots:
        slot = bit_length(slots) - 1
        slots ^= 1 << slot
        y = pointer(work.landings)[slot]
        copy_board(pointer(work.board), board)
        toggle_piece(board, first + slot, y)
        worth = board_worth(program, filters, LOCKED, board)
        clear_lines(board, y)
        pointer(work.scores)[slot] = worth + board_worth(program, filters, AFTER, board) - before


@inline
def network_move(program: Program, filters: Array, work: Work, height: int, piece: int) -> int:
    """The slot of the best placement, or -1 if all are fatal."""
    first = pointer(FIRST_PLACEMENT)[piece]
    slots = pointer(FIRST_PLACEMENT)[piece + 1] - first
    scores, landings = pointer(work.scores), pointer(work.landings)
    clearing = score_drops(program, work, height, piece)
    if program.has_extras:
        for slot in range(slots):
            if landings[slot] >= 0:
                scores[slot] += _extras(program, filters, work, first + slot, landings[slot])
    if clearing:
        _rescore_clears(program, filters, work, first, clearing)
    best, best_score = -1, FATAL
    for slot in range(slots):
        y = landings[slot]
        if y >= 0:
            known = moved(pointer(program.piece_scores), ROWS * (first + slot) + y)
            if known[0] == UNKNOWN:
                known[0] = _piece_score(program, filters, work, first + slot, y)
            score = scores[slot] + known[0]
            best = slot if score > best_score else best
            best_score = max(score, best_score)
    return best
