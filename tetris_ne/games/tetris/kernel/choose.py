"""A network's move: the tables' scores, plus what the tables leave out, and the highest of them.

Scores are kept relative to the board's worth before the piece, which changes no choice.
"""

import numpy as np

from tetris_ne.games.tetris.kernel import bitboard
from tetris_ne.games.tetris.kernel.banks import add_bank
from tetris_ne.games.tetris.kernel.cell_cache import (
    SLOTS,
    WORTH_ABOVE,
    Workspace,
    cell_at,
    update_cache,
)
from tetris_ne.games.tetris.kernel.direct import module_output
from tetris_ne.games.tetris.kernel.drops import FATAL, score_drops
from tetris_ne.games.tetris.kernel.lanes import (
    FLOAT_LANES,
    bit_length,
    lane,
    lanes,
    load,
    maximum,
    moved,
    pointer,
    store,
)
from tetris_ne.games.tetris.kernel.recount import (
    board_worth,
    row_counts_worth,
    row_loops_worth,
    worth_of,
)
from tetris_ne.games.tetris.kernel.slices import TALLEST_STACK, score_slices
from tetris_ne.games.tetris.kernel.tables import BOTH, Program
from tetris_ne.games.tetris.kernel.turn import LoweredRules
from tetris_ne.games.tetris.network.genes import AFTER, LOCKED
from tetris_ne.games.tetris.rules.pieces import ROWS, WIDTH
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import helper, inline

# Scores are multiples of 2^-13. Taking a slot's number off below that makes the first of equal
# scores the highest, and lets the highest score tell which slot it came from.
SLOT_STEP = 2.0**-19
_SCORE_STEPS = 2.0**13
_PLACEMENT_ROWS = (
    bitboard.SHAPE_ROWS[bitboard.PLACEMENT_SHAPE] << bitboard.PLACEMENT_COLUMN[:, None]
)


@helper
def _add_piece_row(program: Program, filters: Array, work: Workspace, piece: int) -> None:
    """Score a piece alone, s′ − s, for its placements that land one row higher than so far."""
    board = pointer(work.scratch)
    y = program.piece_rows[piece]
    for placement in range(bitboard.FIRST_PLACEMENT[piece], bitboard.FIRST_PLACEMENT[piece + 1]):
        total = (bitboard.FIRST_PLACEMENT[piece] - placement) * SLOT_STEP
        if y + bitboard.SHAPE_HEIGHT[bitboard.PLACEMENT_SHAPE[placement]] <= ROWS:
            bitboard.empty_board(board)
            bitboard.toggle_piece(board, placement, y)
            for index in range(program.piece_filters):
                total += filters[index].weight * module_output(filters[index], board)
        program.piece_scores[y, placement] = total
    program.piece_rows[piece] += 1


@helper
def _add_row_counts(program: Program, work: Workspace, first: int, slots: int) -> None:
    """Add what the row filters that count make of each placement. A fatal one stays so."""
    counts = pointer(program.row_counts)
    for slot in range(slots):
        rows = moved(pointer(work.board), bitboard.ROW_AT + pointer(work.landings)[slot])
        cells = moved(pointer(_PLACEMENT_ROWS), bitboard.BOX * (first + slot))
        change = 0.0
        for k in range(bitboard.BOX):
            change += counts[rows[k] | cells[k]] - counts[rows[k]]
        score = pointer(work.scores)[slot]
        pointer(work.scores)[slot] = score + change if score > FATAL else score


@helper
def _add_row_loops(program: Program, work: Workspace, first: int, slots: int) -> None:
    """Add what the loops that walk left or right make of each placement."""
    board = pointer(work.board)
    for slot in range(slots):
        if pointer(work.scores)[slot] > FATAL:
            y = pointer(work.landings)[slot]
            top = (
                y + pointer(bitboard.SHAPE_HEIGHT)[pointer(bitboard.PLACEMENT_SHAPE)[first + slot]]
            )
            bitboard.toggle_piece(board, first + slot, y)
            for row in range(max(y - 1, 0), min(top + 1, ROWS)):
                change = row_loops_worth(program, BOTH, board, row) - work.row_loops_worth[row]
                pointer(work.scores)[slot] += change
            bitboard.toggle_piece(board, first + slot, y)


@inline
def _tabled_worth(program: Program, work: Workspace) -> float:
    total = row_counts_worth(program, BOTH, pointer(work.board))
    for x in range(WIDTH):
        total += worth_of(load(cell_at(work, x, 0), WORTH_ABOVE))
    if program.has_row_loops[BOTH]:
        for y in range(ROWS):
            total += work.row_loops_worth[y]
    return total


@helper
def _rescore_clears(program: Program, work: Workspace, first: int, slots: int) -> None:
    before = _tabled_worth(program, work)
    board = pointer(work.scratch)
    while slots:
        slot = bit_length(slots) - 1
        slots ^= 1 << slot
        y = pointer(work.landings)[slot]
        bitboard.copy_board(pointer(work.board), board)
        bitboard.toggle_piece(board, first + slot, y)
        worth = board_worth(program, LOCKED, board)
        worth += program.clears[bitboard.clear_lines(board, y)]
        worth += board_worth(program, AFTER, board) - before
        pointer(work.scores)[slot] = worth + pointer(program.piece_scores[y])[first + slot]


@inline
def _best_slot(work: Workspace, slots: int) -> int:
    scores = pointer(work.scores)
    best = lanes(FATAL, FATAL, FATAL, FATAL)
    store(scores, slots, best)
    for slot in range(0, slots, FLOAT_LANES):
        best = maximum(best, load(scores, slot))
    score = max(max(lane(best, 0), lane(best, 1)), max(lane(best, 2), lane(best, 3)))
    # The bits below a score's last are minus its slot.
    return int(-score / SLOT_STEP) & (SLOTS - 1) if score > FATAL else -1


@helper
def network_move(
    program: Program,
    filters: Array,
    work: Workspace,
    rules: LoweredRules,
    piece: int,
    changed: tuple[int, int],
) -> int:
    """Return the slot of the best placement, or -1 if all are fatal.

    `changed` is the first and the last column that changed since the previous call.
    """
    first = pointer(bitboard.FIRST_PLACEMENT)[piece]
    slots = pointer(bitboard.FIRST_PLACEMENT)[piece + 1] - first
    work.top = bitboard.stack_height(pointer(work.board))
    while pointer(program.piece_rows)[piece] <= min(work.top, rules.height - 1):
        _add_piece_row(program, filters, work, piece)
    if program.slices.usable and work.top <= TALLEST_STACK:
        score_slices(program, work, rules.height, piece)
        work.ceiling = 0  # the cache is now out of date
        return _best_slot(work, slots)
    update_cache(program, work, changed[0], changed[1])
    clearing = score_drops(program, work, rules.height, piece)
    if program.has_row_counts:
        _add_row_counts(program, work, first, slots)
    if program.has_row_loops[BOTH]:
        _add_row_loops(program, work, first, slots)
    for number in range(program.bank_count):
        add_bank(program.banks[number], work, first, slots, FATAL)
    if clearing:
        _rescore_clears(program, work, first, clearing)
    return _best_slot(work, slots)


@inline
def without_slot(score: float) -> float:
    """Return a score without the slot's number in its last bits, by rounding up."""
    return float(np.ceil(score * _SCORE_STEPS) / _SCORE_STEPS)


@helper
def network_first_move(
    program: Program, filters: Array, work: Workspace, rules: LoweredRules, placement: int, y: int
) -> float:
    """Make the first move of a pair, and return what only it adds to the pair's score.

    That is the modules on the piece, its clear, and what the modules on s′ lose as its lines clear.
    """
    board = pointer(work.board)
    locked = pointer(work.scratch)
    bitboard.toggle_piece(board, placement, y)
    bitboard.copy_board(board, locked)
    score = without_slot(program.piece_scores[y, placement])
    lines = bitboard.clear_lines(board, y)
    if lines:
        score += program.clears[lines] + board_worth(program, LOCKED, locked)
        score -= board_worth(program, LOCKED, board)
    return score


@helper
def network_rest(
    program: Program, filters: Array, work: Workspace, rules: LoweredRules, _: int, __: int
) -> float:
    """Return the part of a score that the board which a move has left accounts for."""
    board = pointer(work.board)
    return board_worth(program, LOCKED, board) + board_worth(program, AFTER, board)


@helper
def network_left_out(
    program: Program, filters: Array, work: Workspace, rules: LoweredRules, _: int, __: int
) -> float:
    """Return what the last scores leave out of whole ones, or FATAL if the cache cannot tell."""
    return _tabled_worth(program, work) if work.ceiling else FATAL
