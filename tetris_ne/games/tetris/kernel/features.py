"""A baseline's move: designed features of all placements at once, one in each vector lane.

A lane holds one row of its placement's board at a time, and each feature is a count of bits that
is added up row by row. Boards here have four spare rows, since a fatal placement may be scored too.
The walls of a narrow board count as its right edge, and as nothing else.
"""

from typing import Any

import numpy as np

from tetris_ne.games.tetris.kernel import bitboard, bits
from tetris_ne.games.tetris.kernel.cell_cache import Workspace
from tetris_ne.games.tetris.kernel.drops import FATAL
from tetris_ne.games.tetris.kernel.lanes import Pointer, moved, opaque, pointer, popcount
from tetris_ne.games.tetris.kernel.turn import LoweredRules, lower_rules
from tetris_ne.games.tetris.network.genes import AFTER, LOCKED, PIECE, SIDE_CELLS
from tetris_ne.games.tetris.rules.baselines import ALL_FEATURES, Baseline, Fatal
from tetris_ne.games.tetris.rules.pieces import FULL_ROW, ROWS, WIDTH
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import helper, inline, kernel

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
_TALL_ROWS = ROWS + bitboard.BOX + 1
_LARGEST_STEP = 2  # that counts towards diversity
_WALLED_PAIRS = (1 << WIDTH + 1) - 1  # a bit for each pair of neighbours, walls included
_NEVER = int(Fatal.NEVER)
_AS_ZERO = int(Fatal.AS_ZERO)
_PIECE_ROWS = bits.table_of(
    (bitboard.SHAPE_ROWS[bitboard.PLACEMENT_SHAPE] << bitboard.PLACEMENT_COLUMN[:, None]).T
)
_PIECE_HEIGHTS = bits.table_of(bitboard.SHAPE_HEIGHT[bitboard.PLACEMENT_SHAPE][None])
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
    steps = bits.splat(0)
    highest = bits.splat(0)
    for x in range(WIDTH):
        features[_HEIGHTS + x] = bits.count_at(heights, x)
        highest = bits.larger(highest, features[_HEIGHTS + x])
    for x in range(WIDTH - 1):
        step = features[_HEIGHTS + x + 1] - features[_HEIGHTS + x]
        is_inside = (walls >> x + 1 & 1) - 1  # all ones, or 0 at a wall
        size = bits.larger(step, bits.splat(0) - step) & is_inside
        features[_STEPS + x] = size
        # A bit for each step from −2 to 2 that occurs.
        is_small = bits.is_negative(size - (_LARGEST_STEP + 1)) & is_inside
        bit = (step + _LARGEST_STEP) & 0b111  # a shift by 16 or more would be undefined
        steps = steps | (is_small << bit)
    features[_HIGHEST] = highest
    features[_DIVERSITY] = bits.count_bits(steps)


@helper
def _write_board_features(rows: Pointer, top: int, rules: LoweredRules, features: Pointer) -> None:
    """Write the features that read s″ alone. The rows from `top` up are empty in every lane."""
    column_transitions = bits.splat(0)
    holes = bits.splat(0)
    wells = bits.splat(0)
    holed_rows = bits.splat(0)
    covered = bits.splat(0)
    above = bits.splat(rules.walls)
    row_transitions = bits.splat(2 * (rules.height - top))
    in_wells = bits.no_counts()
    heights = bits.no_counts()
    for y in range(top - 1, -1, -1):
        row = rows[y]
        walled = rows[y] << 1 | SIDE_CELLS
        empty = row ^ FULL_ROW
        row_transitions = row_transitions + bits.count_bits((walled ^ walled >> 1) & _WALLED_PAIRS)
        column_transitions = column_transitions + bits.count_bits(row ^ above)
        holes = holes + bits.count_bits(covered & empty)
        # `equal` gives −1 where the row has no hole.
        holed_rows = holed_rows + bits.equal(covered & empty, bits.splat(0)) + 1
        # Each column counts the well cells above, which reach this cell over empty ones.
        between_filled = walled & (walled >> 2)
        in_wells = bits.kept(bits.incremented(in_wells, between_filled), empty)
        wells = wells + bits.sum_of_counts(in_wells)
        covered = covered | row
        above = row
        heights = bits.incremented(heights, covered)
    depth = bits.splat(0)
    over_a_gap = bits.splat(0)
    for y in range(top):
        depth = depth + bits.count_bits(rows[y] & over_a_gap)
        over_a_gap = over_a_gap | bits.inverted(rows[y])
    features[_ROW_TRANSITIONS] = row_transitions
    features[_COLUMN_TRANSITIONS] = column_transitions + bits.count_bits(above ^ FULL_ROW)
    features[_HOLES] = holes
    features[_WELLS] = wells
    features[_HOLE_DEPTH] = depth
    features[_HOLED_ROWS] = holed_rows
    features[_CONSTANT] = bits.splat(1)
    _write_column_features(bits.kept(heights, bits.splat(~rules.walls)), rules.walls, features)


@inline
def _clear(rows: Pointer, top: int, legal: bits.Bits, lines: bits.Bits) -> None:
    """Each pass removes the lowest full row of every legal lane."""
    while bits.any_bit(lines):
        passed = bits.splat(0)
        for y in range(top):
            passed = passed | bits.equal(rows[y], bits.splat(FULL_ROW)) & legal
            rows[y] = (rows[y + 1] & passed) | (rows[y] & bits.inverted(passed))
        lines = bits.larger(lines - 1, bits.splat(0))


@inline
def _drop(
    work: Workspace, first: int, top: int, rules: LoweredRules, rows: Pointer, features: Pointer
) -> bits.Bits:
    """Write s″ and what the piece did, and return the landing rows."""
    landings = bits.landing_rows(pointer(work.heights), first)
    tall = bits.for_lanes(_PIECE_HEIGHTS, 0, first)
    legal = bits.splat(0) - bits.is_negative(landings + tall - (rules.height + 1))  # all ones, or 0
    lines = bits.splat(0)
    eroded = bits.splat(0)
    for y in range(top + 1):
        piece = bits.splat(0)
        for k in range(bitboard.BOX):
            piece = piece | bits.equal(landings, bits.splat(y - k)) & bits.for_lanes(
                _PIECE_ROWS, k, first
            )
        rows[y] = piece | (work.board[bitboard.ROW_AT + y] if y < ROWS else rules.walls)
        full = bits.equal(rows[y], bits.splat(FULL_ROW)) & legal
        lines = lines - full
        eroded = eroded + bits.count_bits(piece & full)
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
    rows = bits.local_vectors(_TALL_ROWS)
    features = bits.local_vectors(_FEATURES)
    scores = pointer(work.scores)
    first = bitboard.FIRST_PLACEMENT[piece]
    slots = bitboard.FIRST_PLACEMENT[piece + 1] - first
    rule = _NEVER if rules.looked_past or rules.hold or rules.taps else program.fatal
    bitboard.write_heights(pointer(work.board), pointer(work.heights))
    width = bitboard.width_of(pointer(work.board))
    top = bitboard.stack_height(pointer(work.board), width) + bitboard.BOX
    for start in range(0, slots, bits.LANES):
        landings = _drop(work, first + start, top, rules, rows, features)
        _write_board_features(rows, top, rules, features)
        for lane in range(bits.LANES):
            scores[start + lane] = 0.0
            pointer(work.landings)[start + lane] = bits.word(landings, lane)
        for index in range(opaque(_FEATURES)):
            if program.feature_weights[index]:
                bits.add_weighted(
                    moved(scores, start), features[index], program.feature_weights[index]
                )
    best = -1
    best_score = -np.inf
    for slot in range(slots):
        is_fatal = work.landings[slot] + _PIECE_HEIGHTS[0, first + slot] > rules.height
        if is_fatal and (rule == _NEVER or bitboard.PLACEMENT_LEAST_WIDTH[first + slot] > width):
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
    bitboard.toggle_piece(board, placement, y)
    for k in range(bitboard.BOX):
        eroded += popcount(_PIECE_ROWS[k, placement]) * (board[bitboard.ROW_AT + y + k] == FULL_ROW)
    lines = bitboard.clear_lines(board, y)
    landing = 2 * y + _PIECE_HEIGHTS[0, placement] - 1
    return float(
        weights[_LANDING] * landing + (weights[_ERODED] * eroded + weights[_LINES]) * lines
    )


@helper
def baseline_rest(
    program: Any, filters: Array, work: Workspace, rules: LoweredRules, _: int, __: int
) -> float:
    """Return the weighted features of the board that a move has left."""
    rows = bits.local_vectors(_TALL_ROWS)
    features = bits.local_vectors(_FEATURES)
    for y in range(ROWS):
        rows[y] = bits.splat(work.board[bitboard.ROW_AT + y])
    _write_board_features(rows, ROWS, rules, features)
    total = 0.0
    for index in range(opaque(_FEATURES)):
        if index != _LANDING and index != _ERODED and index != _LINES:
            total += program.feature_weights[index] * bits.word(features[index], 0)
    return total


@kernel
def _write_features(afters: Array, lowered_rules: Array, found: Array) -> None:
    rows = bits.local_vectors(_TALL_ROWS)
    features = bits.local_vectors(_FEATURES)
    for block in range(len(afters)):
        for y in range(ROWS):
            rows[y] = bits.load_bits(pointer(afters), ROWS * block + y)
        _write_board_features(rows, ROWS, lowered_rules[0], features)
        for index in range(opaque(_FEATURES)):
            for lane in range(opaque(bits.LANES)):
                found[index, bits.LANES * block + lane] = bits.word(features[index], lane)


def features_of(boards: Array, rules: Rules) -> Array:
    """Return the features [feature, placement] of boards [placement, input, row], with walls.

    They come in the order of ALL_FEATURES.
    """
    spare_lanes = -len(boards) % bits.LANES
    afters = np.pad(boards[:, AFTER], ((0, spare_lanes), (0, 0)))
    afters = afters.reshape(-1, bits.LANES, ROWS)
    found = np.zeros((_FEATURES, bits.LANES * len(afters)))
    _write_features(
        np.ascontiguousarray(afters.transpose(0, 2, 1)),
        lower_rules(rules, for_a_player=False),
        found,
    )
    found = found[:, : len(boards)]
    full = boards[:, LOCKED] == FULL_ROW
    piece = boards[:, PIECE]
    found[_LANDING] = ((piece > 0) @ np.arange(ROWS)) / (piece > 0).sum(axis=1)
    found[_LINES] = full.sum(axis=1)
    found[_ERODED] = found[_LINES] * (np.bitwise_count(piece) * full).sum(axis=1)
    return found
