"""The path for small networks: a placement in each vector lane, and a 16-bit word per column.

All placements drop at once. A pattern then fires where the shifted columns that its taps read all
match, so it costs one AND per tap and column, whatever the board.
"""

from typing import Any

from tetris_ne.games.tetris.kernel import bitboard as shapes
from tetris_ne.games.tetris.kernel import bits
from tetris_ne.games.tetris.kernel.bitboard import FIRST_PLACEMENT, column_bits, column_height
from tetris_ne.games.tetris.kernel.cell_cache import Workspace
from tetris_ne.games.tetris.kernel.drops import FATAL
from tetris_ne.games.tetris.kernel.lanes import Pointer, moved, opaque, pointer
from tetris_ne.games.tetris.kernel.slice_plan import SOURCE_COLUMNS, WALK_DOWN, WALK_UP
from tetris_ne.games.tetris.kernel.tables import Program
from tetris_ne.games.tetris.rules.pieces import PLACEMENT_COUNT, WIDTH
from tetris_ne.support.jit import inline, merged

# A piece on this stack, and the row above it, still fit in 16 bits.
TALLEST_STACK = 11
_SOURCES = 3 * SOURCE_COLUMNS
_CELLS = bits.table_by_column(shapes.SHAPE_COLUMN_BITS, untouched=0)
_HEIGHTS = shapes.SHAPE_HEIGHT[shapes.PLACEMENT_SHAPE]


@inline
def _drop(work: Workspace, first: int, columns: Pointer) -> tuple[bits.Bits, bits.Bits]:
    """Write s″ of a vector of placements, and return their landing rows and lines."""
    landings = bits.landing_rows(pointer(work.heights), first)
    full = bits.splat(-1)
    lift = bits.splat(1) << landings
    for x in range(WIDTH):
        columns[x] = bits.for_lanes(_CELLS, x, first) * lift | pointer(work.scratch)[x]
        full = full & columns[x]
    lines = bits.count_bits(full)
    while bits.any_bit(full):
        # The bits under the lowest full row stay: all of them, if no row is full.
        below = (full - 1) & bits.inverted(full)
        for x in range(WIDTH):
            columns[x] = (columns[x] & below) | ((columns[x] >> 1) & bits.inverted(below))
        full = (full >> 1) & bits.inverted(below)
    return landings, lines


@inline
def _add(a: bits.Bits, b: bits.Bits, c: bits.Bits) -> tuple[bits.Bits, bits.Bits]:
    """Return the sum and the carry of a full adder on every bit."""
    return a ^ b ^ c, (a & b) | ((a ^ b) & c)


@inline
def _counted(counter: bits.Counter, columns: Pointer) -> bits.Counter:
    """Add the bits of ten columns with carry-save adders, which cost less than counting each.

    Unlike in other counters, the fifth vector is a plain number of sixteens for the whole lane.
    """
    ones, twos, fours, eights, sixteens = counter
    ones, two_a = _add(ones, columns[0], columns[1])
    ones, two_b = _add(ones, columns[2], columns[3])
    ones, two_c = _add(ones, columns[4], columns[5])
    ones, two_d = _add(ones, columns[6], columns[7])
    ones, two_e = _add(ones, columns[8], columns[9])
    twos, four_a = _add(twos, two_a, two_b)
    twos, four_b = _add(twos, two_c, two_d)
    twos, four_c = _add(twos, two_e, bits.splat(0))
    fours, eight_a = _add(fours, four_a, four_b)
    fours, eight_b = _add(fours, four_c, bits.splat(0))
    eights, sixteen = _add(eights, eight_a, eight_b)
    return ones, twos, fours, eights, sixteens + bits.count_bits(sixteen)


@inline
def _total(counter: bits.Counter) -> bits.Bits:
    """Return the sum of all that `_counted` added, in each lane."""
    ones, twos, fours, eights, sixteens = counter
    high = (bits.count_bits(fours) + (bits.count_bits(eights) << 1) + (sixteens << 2)) << 2
    return bits.count_bits(ones) + (bits.count_bits(twos) << 1) + high


@inline
def _walk(walkers: Pointer, columns: Pointer, off_path: bits.Bits, down: bool) -> bits.Bits:
    """All walkers take a step at once, until none is left on a counted cell."""
    counter = bits.no_counts()
    while True:
        left = bits.splat(0)
        for x in range(WIDTH):
            walkers[x] = walkers[x] & (columns[x] ^ off_path)
            left = left | walkers[x]
        if not bits.any_bit(left):
            return _total(counter)
        counter = _counted(counter, walkers)
        for x in range(WIDTH):
            walkers[x] = walkers[x] >> 1 if down else walkers[x] << 1


@inline
def _output(pattern: Any, sources: Pointer) -> bits.Bits:
    for row in range(3):
        side = bits.splat(pattern.side) << 1 if row == 2 else bits.splat(pattern.side)
        sources[SOURCE_COLUMNS * row] = side
        sources[SOURCE_COLUMNS * row + WIDTH + 1] = side
    firing = bits.local_vectors(WIDTH)
    for x in range(WIDTH):
        firing[x] = bits.splat(-1)
    for tap in range(pattern.taps):
        source = moved(sources, pointer(pattern.sources)[tap])
        inversion = bits.splat(pointer(pattern.inversions)[tap])
        for x in range(WIDTH):
            firing[x] = firing[x] & (source[x] ^ inversion)
    columns = moved(sources, SOURCE_COLUMNS + 1)
    if pattern.walk == WALK_DOWN:
        return _walk(firing, columns, bits.splat(pattern.off_path), down=True)
    if pattern.walk == WALK_UP:
        return _walk(firing, columns, bits.splat(pattern.off_path), down=False)
    return _total(_counted(bits.no_counts(), firing))


@inline
def _score_lanes(plan: Any, work: Workspace, first: int, scores: Pointer) -> bits.Bits:
    columns = bits.local_vectors(WIDTH)
    sources = bits.local_vectors(_SOURCES)
    landings, lines = _drop(work, first, columns)
    for x in range(WIDTH):
        sources[x + 1] = columns[x] >> 1
        sources[SOURCE_COLUMNS + x + 1] = columns[x]
        sources[2 * SOURCE_COLUMNS + x + 1] = columns[x] << 1
    for index in range(bits.LANES):
        scores[index] = 0.0
    bits.add_weighted(scores, lines, plan.per_line)
    for index in range(plan.count):
        bits.add_weighted(
            scores, _output(plan.patterns[index], sources), plan.patterns[index].weight
        )
    return landings


@merged
def score_slices(program: Program, work: Workspace, height: int, piece: int) -> None:
    """Fill in the landings and scores of a piece."""
    for x in range(WIDTH):
        pointer(work.heights)[x] = column_height(pointer(work.board), x)
        pointer(work.scratch)[x] = column_bits(pointer(work.board), x)
    first = pointer(FIRST_PLACEMENT)[piece]
    scores = pointer(work.scores)
    slots = pointer(FIRST_PLACEMENT)[piece + 1] - first
    for start in range(0, slots, bits.LANES):
        landings = _score_lanes(program.slices, work, first + start, moved(scores, start))
        for index in range(bits.LANES):
            pointer(work.landings)[start + index] = bits.word(landings, index)
    for slot in range(opaque(slots)):
        y = pointer(work.landings)[slot]
        score = scores[slot] + pointer(program.piece_scores)[PLACEMENT_COUNT * y + first + slot]
        scores[slot] = score if y + pointer(_HEIGHTS)[first + slot] <= height else FATAL
