"""A baseline's move: designed features of all placements at once, one in each vector lane.

A lane holds one row of its placement's board at a time, and each feature is a count of bits that
is added up row by row. Boards here have four spare rows, since a fatal placement may be scored too.
"""

from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled import board as shapes
from tetris_ne.engine.compiled.bits import (
    LANES,
    Bits,
    add_weighted,
    any_bit,
    count_bits,
    equal,
    larger,
    load_bits,
    local_vectors,
    splat,
    word,
)
from tetris_ne.engine.compiled.board import (
    FIRST_PLACEMENT,
    ROW_AT,
    clear_lines,
    stack_height,
    toggle_piece,
    write_heights,
)
from tetris_ne.engine.compiled.by_placement import for_lanes, landing_rows, table_of
from tetris_ne.engine.compiled.counters import count_at, incremented, kept, no_counts, sum_of_counts
from tetris_ne.engine.compiled.dealing import LoweredRules
from tetris_ne.engine.compiled.direct import SIDE_CELLS
from tetris_ne.engine.compiled.drops import FATAL
from tetris_ne.engine.compiled.lanes import Pointer, moved, opaque, pointer, popcount
from tetris_ne.engine.compiled.survey import Work
from tetris_ne.game.baselines import ALL_FEATURES, Baseline, Fatal
from tetris_ne.game.pieces import FULL_ROW, ROWS, WIDTH
from tetris_ne.jit import helper, inline, kernel
from tetris_ne.network.genes import AFTER, LOCKED, PIECE

_FEATURES = len(ALL_FEATURES)
# Places in ALL_FEATURES. The landing height is kept doubled, to be a whole number.
_LANDING, _ERODED, _ACROSS, _ALONG, _HOLES, _WELLS, _DEPTH, _HOLED_ROWS, _DIVERSITY = range(9)
_CONSTANT, _LINES, _HIGHEST, _HEIGHTS, _STEPS = 9, 10, 11, 12, 12 + WIDTH
_TALL_ROWS = ROWS + 5
_NEVER, _AS_ZERO = int(Fatal.NEVER), int(Fatal.AS_ZERO)
_PIECE_ROWS = table_of(
    (shapes.SHAPE_ROWS[shapes.PLACEMENT_SHAPE] << shapes.PLACEMENT_COLUMN[:, None]).T
)
_PIECE_HEIGHTS = table_of(shapes.SHAPE_HEIGHT[shapes.PLACEMENT_SHAPE][None])
_PROGRAM = np.dtype([("feature_weights", np.float64, (_FEATURES,)), ("fatal", np.int64)])


def lower_baseline(baseline: Baseline) -> Array:
    program = np.zeros(1, _PROGRAM)
    program["feature_weights"][0, : len(baseline.weights)] = baseline.weights
    program["feature_weights"][0, _LANDING] /= 2
    program["fatal"] = baseline.fatal
    return program


@inline
def _write_column_features(heights: Any, features: Pointer) -> None:
    steps = highest = splat(0)
    for x in range(WIDTH):
        features[_HEIGHTS + x] = count_at(heights, x)
        highest = larger(highest, features[_HEIGHTS + x])
    for x in range(WIDTH - 1):
        step = features[_HEIGHTS + x + 1] - features[_HEIGHTS + x]
        features[_STEPS + x] = size = larger(step, splat(0) - step)
        # A bit for each step from −2 to 2 that occurs.
        steps = steps | (size - 3 >> 15) << (step + 2 & 7)
    features[_HIGHEST], features[_DIVERSITY] = highest, count_bits(steps)


@helper
def _write_board_features(rows: Pointer, top: int, height: int, features: Pointer) -> None:
    """Those that read s″ alone, whose rows from `top` up are empty in every lane."""
    along = holes = wells = holed_rows = covered = above = splat(0)
    across, in_wells, heights = splat(2 * (height - top)), no_counts(), no_counts()
    for y in range(top - 1, -1, -1):
        row, walled = rows[y], rows[y] << 1 | SIDE_CELLS
        empty = row ^ FULL_ROW
        across = across + count_bits((walled ^ walled >> 1) & 2 * FULL_ROW + 1)
        along, holes = along + count_bits(row ^ above), holes + count_bits(covered & empty)
        holed_rows = holed_rows + equal(covered & empty, splat(0)) + 1
        # Each column counts the well cells above, which reach this cell over empty ones.
        in_wells = kept(incremented(in_wells, walled & walled >> 2), empty)
        wells, covered, above = wells + sum_of_counts(in_wells), covered | row, row
        heights = incremented(heights, covered)
    depth = over_a_gap = splat(0)
    for y in range(top):
        depth, over_a_gap = depth + count_bits(rows[y] & over_a_gap), over_a_gap | rows[y] ^ -1
    features[_ACROSS], features[_ALONG] = across, along + count_bits(above ^ FULL_ROW)
    features[_HOLES], features[_WELLS], features[_DEPTH] = holes, wells, depth
    features[_HOLED_ROWS], features[_CONSTANT] = holed_rows, splat(1)
    _write_column_features(heights, features)


@inline
def _clear(rows: Pointer, top: int, legal: Bits, lines: Bits) -> None:
    """Each pass removes the lowest full row of every legal lane."""
    while any_bit(lines):
        passed = splat(0)
        for y in range(top):
            passed = passed | equal(rows[y], splat(FULL_ROW)) & legal
            rows[y] = rows[y + 1] & passed | rows[y] & (passed ^ -1)
        lines = larger(lines - 1, splat(0))


@inline
def _drop(work: Work, first: int, top: int, height: int, rows: Pointer, features: Pointer) -> Bits:
    """Write s″ and what the piece did, and return the landing rows."""
    landings, tall = landing_rows(pointer(work.heights), first), for_lanes(_PIECE_HEIGHTS, 0, first)
    legal, lines, eroded = splat(0) - (landings + tall - (height + 1) >> 15), splat(0), splat(0)
    for y in range(top + 1):
        piece = splat(0)
        for k in range(4):
            piece = piece | equal(landings, splat(y - k)) & for_lanes(_PIECE_ROWS, k, first)
        rows[y] = piece | (work.board[ROW_AT + y] if y < ROWS else 0)
        full = equal(rows[y], splat(FULL_ROW)) & legal
        lines, eroded = lines - full, eroded + count_bits(piece & full)
    _clear(rows, top, legal, lines)
    features[_LANDING], features[_ERODED], features[_LINES] = (
        landings * 2 + tall - 1,
        eroded * lines,
        lines,
    )
    return landings


@helper
def baseline_move(
    program: Any, filters: Array, work: Work, rules: LoweredRules, piece: int, changed: Any
) -> int:
    rows, features, scores = (
        local_vectors(_TALL_ROWS),
        local_vectors(_FEATURES),
        pointer(work.scores),
    )
    first, top = FIRST_PLACEMENT[piece], stack_height(pointer(work.board)) + 4
    slots, rule = FIRST_PLACEMENT[piece + 1] - first, _NEVER if rules.preview else program.fatal
    write_heights(pointer(work.board), pointer(work.heights))
    for start in range(0, slots, LANES):
        landings = _drop(work, first + start, top, rules.height, rows, features)
        _write_board_features(rows, top, rules.height, features)
        for lane in range(LANES):
            scores[start + lane], pointer(work.landings)[start + lane] = 0.0, word(landings, lane)
        for index in range(opaque(_FEATURES)):
            if program.feature_weights[index]:
                add_weighted(moved(scores, start), features[index], program.feature_weights[index])
    best, best_score = -1, -np.inf
    for slot in range(slots):
        is_fatal = work.landings[slot] + _PIECE_HEIGHTS[0, first + slot] > rules.height
        if is_fatal and rule == _NEVER:
            scores[slot] = FATAL
        elif (score := 0.0 if is_fatal and rule == _AS_ZERO else scores[slot]) > best_score:
            best, best_score = -1 if is_fatal else slot, score
    return best


@helper
def baseline_deed(
    program: Any, filters: Array, work: Work, rules: LoweredRules, placement: int, y: int
) -> float:
    board, weights, eroded = pointer(work.board), program.feature_weights, 0
    toggle_piece(board, placement, y)
    for k in range(4):
        eroded += popcount(_PIECE_ROWS[k, placement]) * (board[ROW_AT + y + k] == FULL_ROW)
    lines, landing = clear_lines(board, y), 2 * y + _PIECE_HEIGHTS[0, placement] - 1
    return float(
        weights[_LANDING] * landing + (weights[_ERODED] * eroded + weights[_LINES]) * lines
    )


@inline
def baseline_score(
    program: Any, filters: Array, work: Work, rules: LoweredRules, piece: int, slot: int
) -> float:
    return float(work.scores[slot])


@kernel
def _write_features(afters: Array, height: int, found: Array) -> None:
    rows, features = local_vectors(_TALL_ROWS), local_vectors(_FEATURES)
    for block in range(len(afters)):
        for y in range(ROWS):
            rows[y] = load_bits(pointer(afters), ROWS * block + y)
        _write_board_features(rows, ROWS, height, features)
        for index in range(opaque(_FEATURES)):
            for lane in range(opaque(LANES)):
                found[index, LANES * block + lane] = word(features[index], lane)


def features_of(boards: Array, height: int) -> Array:
    """From [placement, input, row] to [feature, placement], in the order of ALL_FEATURES."""
    afters = np.pad(boards[:, AFTER], ((0, -len(boards) % LANES), (0, 0))).reshape(-1, LANES, ROWS)
    found = np.zeros((_FEATURES, LANES * len(afters)))
    _write_features(np.ascontiguousarray(afters.transpose(0, 2, 1)), height, found)
    found, full, piece = found[:, : len(boards)], boards[:, LOCKED] == FULL_ROW, boards[:, PIECE]
    found[_LANDING] = ((piece > 0) @ np.arange(ROWS)) / (piece > 0).sum(axis=1)
    found[_LINES] = full.sum(axis=1)
    found[_ERODED] = found[_LINES] * (np.bitwise_count(piece) * full).sum(axis=1)
    return found
