"""A baseline's move: designed features of all placements at once, one in each vector lane.

A lane holds one row of its placement's board at a time, and each feature is a count of bits that
is added up row by row. Boards here have four spare rows, since a fatal placement may be scored too.
The walls of a narrow board count as its right edge, and as nothing else.
"""

from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.jit import helper, inline, kernel
from tetris_ne.tetris.engine.compiled import board as shapes
from tetris_ne.tetris.engine.compiled.bits import (
    LANES,
    Bits,
    add_weighted,
    any_bit,
    count_bits,
    equal,
    inverted,
    is_negative,
    larger,
    load_bits,
    local_vectors,
    splat,
    word,
)
from tetris_ne.tetris.engine.compiled.board import (
    BOX,
    FIRST_PLACEMENT,
    PLACEMENT_LEAST_WIDTH,
    ROW_AT,
    clear_lines,
    stack_height,
    toggle_piece,
    width_of,
    write_heights,
)
from tetris_ne.tetris.engine.compiled.by_placement import for_lanes, landing_rows, table_of
from tetris_ne.tetris.engine.compiled.cell_cache import Workspace
from tetris_ne.tetris.engine.compiled.counters import (
    count_at,
    incremented,
    kept,
    no_counts,
    sum_of_counts,
)
from tetris_ne.tetris.engine.compiled.drops import FATAL
from tetris_ne.tetris.engine.compiled.lanes import Pointer, moved, opaque, pointer, popcount
from tetris_ne.tetris.engine.compiled.rules import LoweredRules, lower_rules
from tetris_ne.tetris.game.baselines import ALL_FEATURES, Baseline, Fatal
from tetris_ne.tetris.game.pieces import FULL_ROW, ROWS, WIDTH
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.network.genes import AFTER, LOCKED, PIECE, SIDE_CELLS

_FEATURES = len(ALL_FEATURES)
# Places in ALL_FEATURES. The landing height is kept doubled, to be a whole number.
_LANDING = 0
_ERODED = 1
_ROW_TRANSITIONS = 2
_COLUMN_TRANSITIONS = 3
_HOLES = 4
_WELLS = 5
_HOLE_DEPTH = 6
_HOLED_ROWS = 7
_DIVERSITY = 8
_CONSTANT = 9
_LINES = 10
_HIGHEST = 11
_HEIGHTS = 12
_STEPS = _HEIGHTS + WIDTH
_TALL_ROWS = ROWS + BOX + 1
_LARGEST_STEP = 2  # that counts towards diversity
_WALLED_PAIRS = (1 << WIDTH + 1) - 1  # a bit for each pair of neighbours, walls included
_NEVER = int(Fatal.NEVER)
_AS_ZERO = int(Fatal.AS_ZERO)
_PIECE_ROWS = table_of(
    (shapes.SHAPE_ROWS[shapes.PLACEMENT_SHAPE] << shapes.PLACEMENT_COLUMN[:, None]).T
)
_PIECE_HEIGHTS = table_of(shapes.SHAPE_HEIGHT[shapes.PLACEMENT_SHAPE][None])
_PROGRAM = np.dtype([("feature_weights", np.float64, (_FEATURES,)), ("fatal", np.int64)])


def lower_baseline(baseline: Baseline) -> Array:
    """Return a baseline as an array of one record, which compiled code can read."""
    program = np.zeros(1, _PROGRAM)
    program["feature_weights"][0, : len(baseline.weights)] = baseline.weights
    program["feature_weights"][0, _LANDING] /= 2
    program["fatal"] = baseline.fatal
    return program


@inline
def _write_column_features(heights: Any, walls: int, features: Pointer) -> None:
    steps = splat(0)
    highest = splat(0)
    for x in range(WIDTH):
        features[_HEIGHTS + x] = count_at(heights, x)
        highest = larger(highest, features[_HEIGHTS + x])
    for x in range(WIDTH - 1):
        step = features[_HEIGHTS + x + 1] - features[_HEIGHTS + x]
        is_inside = (walls >> x + 1 & 1) - 1  # all ones, or 0 at a wall
        size = larger(step, splat(0) - step) & is_inside
        features[_STEPS + x] = size
        # A bit for each step from −2 to 2 that occurs.
        is_small = is_negative(size - (_LARGEST_STEP + 1)) & is_inside
        bit = (step + _LARGEST_STEP) & 0b111  # a shift by 16 or more would be undefined
        steps = steps | (is_small << bit)
    features[_HIGHEST] = highest
    features[_DIVERSITY] = count_bits(steps)


@helper
def _write_board_features(rows: Pointer, top: int, rules: LoweredRules, features: Pointer) -> None:
    """Write the features that read s″ alone. The rows from `top` up are empty in every lane."""
    column_transitions = splat(0)
    holes = splat(0)
    wells = splat(0)
    holed_rows = splat(0)
    covered = splat(0)
    above = splat(rules.walls)
    row_transitions = splat(2 * (rules.height - top))
    in_wells = no_counts()
    heights = no_counts()
    for y in range(top - 1, -1, -1):
        row = rows[y]
        walled = rows[y] << 1 | SIDE_CELLS
        empty = row ^ FULL_ROW
        row_transitions = row_transitions + count_bits((walled ^ walled >> 1) & _WALLED_PAIRS)
        column_transitions = column_transitions + count_bits(row ^ above)
        holes = holes + count_bits(covered & empty)
        # `equal` gives −1 where the row has no hole.
        holed_rows = holed_rows + equal(covered & empty, splat(0)) + 1
        # Each column counts the well cells above, which reach this cell over empty ones.
        between_filled = walled & (walled >> 2)
        in_wells = kept(incremented(in_wells, between_filled), empty)
        wells = wells + sum_of_counts(in_wells)
        covered = covered | row
        above = row
        heights = incremented(heights, covered)
    depth = splat(0)
    over_a_gap = splat(0)
    for y in range(top):
        depth = depth + count_bits(rows[y] & over_a_gap)
        over_a_gap = over_a_gap | inverted(rows[y])
    features[_ROW_TRANSITIONS] = row_transitions
    features[_COLUMN_TRANSITIONS] = column_transitions + count_bits(above ^ FULL_ROW)
    features[_HOLES] = holes
    features[_WELLS] = wells
    features[_HOLE_DEPTH] = depth
    features[_HOLED_ROWS] = holed_rows
    features[_CONSTANT] = splat(1)
    _write_column_features(kept(heights, splat(~rules.walls)), rules.walls, features)


@inline
def _clear(rows: Pointer, top: int, legal: Bits, lines: Bits) -> None:
    """Each pass removes the lowest full row of every legal lane."""
    while any_bit(lines):
        passed = splat(0)
        for y in range(top):
            passed = passed | equal(rows[y], splat(FULL_ROW)) & legal
            rows[y] = (rows[y + 1] & passed) | (rows[y] & inverted(passed))
        lines = larger(lines - 1, splat(0))


@inline
def _drop(
    work: Workspace, first: int, top: int, rules: LoweredRules, rows: Pointer, features: Pointer
) -> Bits:
    """Write s″ and what the piece did, and return the landing rows."""
    landings = landing_rows(pointer(work.heights), first)
    tall = for_lanes(_PIECE_HEIGHTS, 0, first)
    legal = splat(0) - is_negative(landings + tall - (rules.height + 1))  # all ones, or 0
    lines = splat(0)
    eroded = splat(0)
    for y in range(top + 1):
        piece = splat(0)
        for k in range(BOX):
            piece = piece | equal(landings, splat(y - k)) & for_lanes(_PIECE_ROWS, k, first)
        rows[y] = piece | (work.board[ROW_AT + y] if y < ROWS else rules.walls)
        full = equal(rows[y], splat(FULL_ROW)) & legal
        lines = lines - full
        eroded = eroded + count_bits(piece & full)
    _clear(rows, top, legal, lines)
    features[_LANDING] = landings * 2 + tall - 1
    features[_ERODED] = eroded * lines
    features[_LINES] = lines
    return landings


@helper
def baseline_move(
    program: Any, filters: Array, work: Workspace, rules: LoweredRules, piece: int, changed: Any
) -> int:
    """Return the slot of the baseline's best placement, or -1 if the game ends."""
    rows = local_vectors(_TALL_ROWS)
    features = local_vectors(_FEATURES)
    scores = pointer(work.scores)
    first = FIRST_PLACEMENT[piece]
    slots = FIRST_PLACEMENT[piece + 1] - first
    rule = _NEVER if rules.preview or rules.hold else program.fatal
    write_heights(pointer(work.board), pointer(work.heights))
    width = width_of(pointer(work.board))
    top = stack_height(pointer(work.board), width) + BOX
    for start in range(0, slots, LANES):
        landings = _drop(work, first + start, top, rules, rows, features)
        _write_board_features(rows, top, rules, features)
        for lane in range(LANES):
            scores[start + lane] = 0.0
            pointer(work.landings)[start + lane] = word(landings, lane)
        for index in range(opaque(_FEATURES)):
            if program.feature_weights[index]:
                add_weighted(moved(scores, start), features[index], program.feature_weights[index])
    best = -1
    best_score = -np.inf
    for slot in range(slots):
        is_fatal = work.landings[slot] + _PIECE_HEIGHTS[0, first + slot] > rules.height
        if is_fatal and (rule == _NEVER or PLACEMENT_LEAST_WIDTH[first + slot] > width):
            scores[slot] = FATAL
            continue
        score = 0.0 if is_fatal and rule == _AS_ZERO else scores[slot]
        if score > best_score:
            best = -1 if is_fatal else slot
            best_score = score
    return best


@helper
def baseline_first_move(
    program: Any, filters: Array, work: Workspace, rules: LoweredRules, placement: int, y: int
) -> float:
    """Make the first move of a pair, and return the weighted features of the move itself."""
    board = pointer(work.board)
    weights = program.feature_weights
    eroded = 0
    toggle_piece(board, placement, y)
    for k in range(BOX):
        eroded += popcount(_PIECE_ROWS[k, placement]) * (board[ROW_AT + y + k] == FULL_ROW)
    lines = clear_lines(board, y)
    landing = 2 * y + _PIECE_HEIGHTS[0, placement] - 1
    return float(
        weights[_LANDING] * landing + (weights[_ERODED] * eroded + weights[_LINES]) * lines
    )


@inline
def baseline_score(
    program: Any, filters: Array, work: Workspace, rules: LoweredRules, piece: int, slot: int
) -> float:
    """Return the score that `baseline_move` gave to a slot."""
    return float(work.scores[slot])


@kernel
def _write_features(afters: Array, lowered_rules: Array, found: Array) -> None:
    rows = local_vectors(_TALL_ROWS)
    features = local_vectors(_FEATURES)
    for block in range(len(afters)):
        for y in range(ROWS):
            rows[y] = load_bits(pointer(afters), ROWS * block + y)
        _write_board_features(rows, ROWS, lowered_rules[0], features)
        for index in range(opaque(_FEATURES)):
            for lane in range(opaque(LANES)):
                found[index, LANES * block + lane] = word(features[index], lane)


def features_of(boards: Array, rules: Rules) -> Array:
    """Return the features [feature, placement] of boards [placement, input, row], with walls.

    They come in the order of ALL_FEATURES.
    """
    spare_lanes = -len(boards) % LANES
    afters = np.pad(boards[:, AFTER], ((0, spare_lanes), (0, 0)))
    afters = afters.reshape(-1, LANES, ROWS)
    found = np.zeros((_FEATURES, LANES * len(afters)))
    _write_features(np.ascontiguousarray(afters.transpose(0, 2, 1)), lower_rules(rules), found)
    found = found[:, : len(boards)]
    full = boards[:, LOCKED] == FULL_ROW
    piece = boards[:, PIECE]
    found[_LANDING] = ((piece > 0) @ np.arange(ROWS)) / (piece > 0).sum(axis=1)
    found[_LINES] = full.sum(axis=1)
    found[_ERODED] = found[_LINES] * (np.bitwise_count(piece) * full).sum(axis=1)
    return found
