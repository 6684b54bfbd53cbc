"""What the critic sees of a board. These inputs are designed, not learned.

Each fact about a board has its own stretch of inputs, of which one at most is on, so a board is a
short list of the inputs that it turns on. The walls of a narrow board are read as tall columns,
but count in no total.

Saved runs depend on the inputs and their order. A new input goes after all others, so that
`migrations.py` can pad a saved critic with zeros.

Each reader below appends to `active` from `count` on, and returns the new count. Its `offset` is
where the stretch of the next fact begins.
"""

import numpy as np

from tetris_ne.games.tetris.kernel import bitboard
from tetris_ne.games.tetris.kernel.lanes import Pointer, opaque, pointer, popcount
from tetris_ne.games.tetris.rules.pieces import FULL_ROW, NO_PIECE, PIECE_COUNT, ROWS, WIDTH
from tetris_ne.games.tetris.rules.speeds import FIRST_LINES
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import helper, inline

MOST_ACTIVE = 176
_ROW_PATTERNS = FULL_ROW + 1
_MIRRORED_ROWS = np.array([int(f"{row:0{WIDTH}b}"[::-1], 2) for row in range(_ROW_PATTERNS)])
# How many classes each kind of fact has.
_HEIGHTS = ROWS + 1
_THIN_COVER = 3  # a hole under fewer cells than this is soon dug out
_DEEPEST_LEVEL = 3  # a level is a height over the rows with holes, from −3 up
_LEVELS = _HEIGHTS + _DEEPEST_LEVEL
_MOST_SOUND_ROWS = 12  # under the highest hole
_SHORT_STEPS = 5  # from a column to the next: −2 to 2
_MIDDLE_STEPS = 7  # −3 to 3
_LONG_STEPS = 9  # −4 to 4
_STEP_PAIRS = _LONG_STEPS**2
_STEP_TRIPLES = _SHORT_STEPS**2 * _MIDDLE_STEPS
_STEP_FOURS = _SHORT_STEPS**4
_COVERS = 5  # cells over a column's top hole: 1 to 5
_NEIGHBOURS = 5  # a neighbour's height over that hole: −1 to 3, which a wall is too
_RANKS = 4  # rows with holes above a row: 0 to 3
_HOLE_COUNTS = 4  # in a row: 1 to 4
_BLOCKING_ROWS = 6  # rows above that cover its holes: 1 to 6
_OPEN_COUNTS = 6  # its cells that are open to the sky: 0 to 5
DEALER_STATES = 127
SKYLINE_INPUTS = (
    WIDTH * _THIN_COVER
    + 2 * _LEVELS
    + WIDTH * 2 * _LEVELS
    + (WIDTH - 2) * _STEP_PAIRS
    + WIDTH // 2 * _SHORT_STEPS * _LEVELS
    + (WIDTH // 2 - 1) * _STEP_TRIPLES
)
_SURFACE_INPUTS = (
    (WIDTH - 1) * _HEIGHTS**2 + (WIDTH // 2 - 2) * _STEP_TRIPLES + (WIDTH - 4) * _STEP_FOURS
)
_HOLE_SURROUNDINGS = _COVERS * _NEIGHBOURS**2
_TOP_HOLE_INPUTS = _HOLE_SURROUNDINGS + _COVERS * ROWS
_HOLE_INPUTS = WIDTH * _TOP_HOLE_INPUTS + _HEIGHTS + _HEIGHTS**2
_HOLED_ROW_INPUTS = _RANKS * _HOLE_COUNTS * _BLOCKING_ROWS * _OPEN_COUNTS
_ROW_INPUTS = _HOLED_ROW_INPUTS + 2 * _ROW_PATTERNS
HEIGHT_SUMS = WIDTH * ROWS + 1  # the sum of the columns' heights
_HOLES_AT = SKYLINE_INPUTS + _SURFACE_INPUTS
_ROWS_AT = _HOLES_AT + _HOLE_INPUTS
_DEALER_AT = _ROWS_AT + _ROW_INPUTS
HEIGHT_SUM_AT = _DEALER_AT + DEALER_STATES
HELD_AT = HEIGHT_SUM_AT + HEIGHT_SUMS
# Under gravity: the lines so far in fives, and each column's height at each speed.
_LINES_AT = HELD_AT + PIECE_COUNT
_LINES_APART = 5
_LINE_CLASSES = 68
_BY_SPEED_AT = _LINES_AT + _LINE_CLASSES
_SPEEDS = np.searchsorted(FIRST_LINES, _LINES_APART * np.arange(_LINE_CLASSES), "right") - 1
ALL_INPUTS = _BY_SPEED_AT + len(FIRST_LINES) * WIDTH * _HEIGHTS
NO_GRAVITY = -1  # in place of the lines


@helper
def read_board(reading: Array, board: Pointer, mirrored: bool) -> int:
    """List in `reading` the inputs that a board turns on, and count them."""
    active = pointer(reading[0].active)
    heights = pointer(reading[0].heights)
    count = _read_skyline(board, mirrored, heights, active)
    top = 0
    height_sum = 0
    for x in range(bitboard.width_of(board)):
        top = max(top, heights[x])
        height_sum += heights[x]
    count = _read_surface(heights, active, count)
    count = _read_top_holes(board, mirrored, heights, top, active, count)
    count = _read_rows(board, mirrored, top, active, count)
    active[count] = HEIGHT_SUM_AT + height_sum
    count += 1
    dealt = reading[0].dealt
    if dealt:
        active[count] = _DEALER_AT + dealt
        count += 1
    held = reading[0].held
    if held != NO_PIECE:
        active[count] = HELD_AT + held
        count += 1
    if reading[0].lines != NO_GRAVITY:
        stretch = min(reading[0].lines // _LINES_APART, _LINE_CLASSES - 1)
        active[count] = _LINES_AT + stretch
        for x in range(WIDTH):
            active[count + 1 + x] = (
                _BY_SPEED_AT + _HEIGHTS * (WIDTH * _SPEEDS[stretch] + x) + heights[x]
            )
        count += 1 + WIDTH
    return count


@inline
def _step(heights: Pointer, x: int, classes: int) -> int:
    """Return the step from column x to the next, as one of so many classes from the lowest."""
    most = classes // 2
    step: int = min(max(heights[x + 1] - heights[x], -most), most) + most
    return step


@inline
def _step_triple(heights: Pointer, x: int) -> int:
    outer = _SHORT_STEPS * _step(heights, x, _SHORT_STEPS) + _step(heights, x + 2, _SHORT_STEPS)
    return _MIDDLE_STEPS * outer + _step(heights, x + 1, _MIDDLE_STEPS)


@inline
def _column_shown_at(board: Pointer, x: int, mirrored: bool) -> int:
    """Return the column that the critic sees in place x. Walls stay on the right in a mirror."""
    width = bitboard.width_of(board)
    return width - 1 - x if mirrored and x < width else x


@inline
def _mirrored_row(board: Pointer, row: int) -> int:
    walls = board[bitboard.WALLS_AT]
    return int(pointer(_MIRRORED_ROWS)[row] >> popcount(walls) | walls)


@inline
def _holes(board: Pointer, heights: Pointer, x: int, mirrored: bool) -> int:
    """Return the empty cells under the top of a column, as a spread column."""
    column = board[bitboard.COLUMN_AT + _column_shown_at(board, x, mirrored)]
    under_the_top = (1 << bitboard.BITS_PER_CELL * heights[x]) - 1
    holes: int = ~column & bitboard.FULL_COLUMN & under_the_top
    return holes


@inline
def _read_skyline(board: Pointer, mirrored: bool, heights: Pointer, active: Pointer) -> int:
    """Read thinly covered holes, the rows with holes, the heights and their steps.

    This also fills in `heights`.
    """
    count = 0
    offset = 0
    holed_rows = 0  # as a spread column
    for x in range(WIDTH):
        heights[x] = bitboard.column_height(board, _column_shown_at(board, x, mirrored))
        holes = _holes(board, heights, x, mirrored)
        holed_rows |= holes
        cover = heights[x] - bitboard.spread_height(holes)
        # Free of branches, since holes come at random: the input is written, and perhaps kept.
        active[count] = offset + cover
        count += holes != 0 and cover < _THIN_COVER
        offset += _THIN_COVER

    holed_count = popcount(holed_rows)
    sound_rows = bitboard.spread_height(holed_rows) - holed_count
    active[count] = offset + holed_count
    active[count + 1] = offset + _LEVELS + min(sound_rows, _MOST_SOUND_ROWS)
    count += 2
    offset += 2 * _LEVELS

    for x in range(WIDTH):
        level = max(heights[x] - holed_count, -_DEEPEST_LEVEL) + _DEEPEST_LEVEL
        active[count] = offset + heights[x]
        active[count + 1] = offset + _LEVELS + level
        count += 2
        offset += 2 * _LEVELS
        if x < WIDTH - 2:
            first_step = _step(heights, x, _LONG_STEPS)
            active[count] = offset + _LONG_STEPS * first_step + _step(heights, x + 1, _LONG_STEPS)
            count += 1
            offset += _STEP_PAIRS
        if x % 2 == 0:
            active[count] = offset + _LEVELS * _step(heights, x, _SHORT_STEPS) + level
            count += 1
            offset += _SHORT_STEPS * _LEVELS
        if x % 2 == 0 and x < WIDTH - 2:
            active[count] = offset + _step_triple(heights, x)
            count += 1
            offset += _STEP_TRIPLES
    return count


@inline
def _read_surface(heights: Pointer, active: Pointer, count: int) -> int:
    """Read the heights of neighbours, and runs of three and four steps."""
    offset = SKYLINE_INPUTS
    for x in range(WIDTH - 1):
        active[count] = offset + _HEIGHTS * heights[x] + heights[x + 1]
        count += 1
        offset += _HEIGHTS**2
    for x in range(1, WIDTH - 3, 2):
        active[count] = offset + _step_triple(heights, x)
        count += 1
        offset += _STEP_TRIPLES
    for x in range(WIDTH - 4):
        steps = 0
        for k in range(4):
            steps = _SHORT_STEPS * steps + _step(heights, x + k, _SHORT_STEPS)
        active[count] = offset + steps
        count += 1
        offset += _STEP_FOURS
    return count


@inline
def _neighbour(heights: Pointer, x: int, over_the_hole: int) -> int:
    """Return the class of how column x stands beside a hole."""
    if x < 0 or x >= WIDTH:
        return _NEIGHBOURS - 1
    rise: int = heights[x] - over_the_hole
    return min(max(rise + 1, 0), _NEIGHBOURS - 1)


@inline
def _read_top_holes(
    board: Pointer, mirrored: bool, heights: Pointer, top: int, active: Pointer, count: int
) -> int:
    """Read each column's top hole: its cover, its neighbours and its row. Then read totals."""
    offset = _HOLES_AT
    holed_rows = 0  # as a spread column
    hole_count = 0
    for x in range(opaque(WIDTH)):
        holes = _holes(board, heights, x, mirrored)
        if holes:
            holed_rows |= holes
            hole_count += popcount(holes)
            over_the_hole = bitboard.spread_height(holes)
            cover = min(heights[x] - over_the_hole, _COVERS) - 1
            left = _neighbour(heights, x - 1, over_the_hole)
            right = _neighbour(heights, x + 1, over_the_hole)
            active[count] = offset + _NEIGHBOURS * (_NEIGHBOURS * cover + left) + right
            active[count + 1] = offset + _HOLE_SURROUNDINGS + _COVERS * over_the_hole + cover
            count += 2
        offset += _TOP_HOLE_INPUTS
    active[count] = offset + min(hole_count, ROWS)
    active[count + 1] = offset + _HEIGHTS + _HEIGHTS * top + popcount(holed_rows)
    return count + 2


@inline
def _read_rows(board: Pointer, mirrored: bool, top: int, active: Pointer, count: int) -> int:
    """Read how hard each row with holes is to dig out, and the cells of each row still open."""
    covered = 0
    rank = 0
    for y in range(top - 1, -1, -1):
        row = board[bitboard.ROW_AT + y]
        holes = covered & ~row
        open_cells = FULL_ROW & ~row & ~covered
        if holes:
            blocking_rows = 0
            for above in range(y + 1, opaque(top)):
                blocking_rows += (board[bitboard.ROW_AT + above] & holes) != 0
            kind = min(rank, _RANKS - 1)
            kind = _HOLE_COUNTS * kind + min(popcount(holes), _HOLE_COUNTS) - 1
            kind = _BLOCKING_ROWS * kind + min(blocking_rows, _BLOCKING_ROWS) - 1
            kind = _OPEN_COUNTS * kind + min(popcount(open_cells), _OPEN_COUNTS - 1)
            active[count] = _ROWS_AT + kind
            count += 1
            rank += 1
        if open_cells:
            pattern = _mirrored_row(board, row) if mirrored else row
            # A row with holes has a stretch of its own.
            stretch = _ROW_PATTERNS if holes else 0
            active[count] = _ROWS_AT + _HOLED_ROW_INPUTS + stretch + pattern
            count += 1
        covered |= row
    return count
