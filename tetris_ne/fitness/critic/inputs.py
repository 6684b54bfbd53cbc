"""What the critic sees of a board. These inputs are designed by hand.

Each fact about a board has its own stretch of inputs, of which one at most is on, so a board is a
short list of the inputs that it turns on. Saved runs depend on their order. The skyline comes
first: a critic may stop there, or go on to the details.
"""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.board import COLUMN_AT, ROW_AT, SPREAD, column_height, spread_height
from tetris_ne.engine.compiled.lanes import Pointer, opaque, pointer, popcount
from tetris_ne.game.pieces import FULL_ROW, MIRROR_IMAGES, ROWS, WIDTH
from tetris_ne.game.streams import FULL_BAG
from tetris_ne.jit import helper, inline

MOST_ACTIVE = 160
_COLUMN = int(SPREAD[-1]) * (1 + 8**WIDTH)  # every cell of a spread column
_MIRRORED_ROWS = np.array([int(f"{row:0{WIDTH}b}"[::-1], 2) for row in range(FULL_ROW + 1)])
_MIRRORED_BAGS = (np.arange(FULL_BAG)[:, None] >> np.array(MIRROR_IMAGES) & 1) @ (
    1 << np.arange(len(MIRROR_IMAGES))
)
_LEVELS, _HEIGHTS = ROWS + 4, ROWS + 1
_STEP_PAIRS, _STEP_TRIPLES = 9 * 9, 5 * 5 * 7
SKYLINE_INPUTS = (
    2 * _LEVELS + WIDTH * (2 * _LEVELS + 3) + 8 * _STEP_PAIRS + 4 * _STEP_TRIPLES + 25 * _LEVELS
)
_SURFACE_INPUTS = (WIDTH - 1) * _HEIGHTS**2 + 3 * _STEP_TRIPLES + 6 * 5**4
_HOLE_INPUTS = WIDTH * (5**3 + 5 * ROWS) + _HEIGHTS + _HEIGHTS**2
_HOLED_ROW_INPUTS = 4 * 4 * 6 * 6
_ROW_INPUTS = _HOLED_ROW_INPUTS + 2 * (FULL_ROW + 1)
# The last inputs are the sum of the columns' heights.
HEIGHT_SUMS = WIDTH * ROWS + 1
ALL_INPUTS = SKYLINE_INPUTS + _SURFACE_INPUTS + _HOLE_INPUTS + _ROW_INPUTS + FULL_BAG + HEIGHT_SUMS


@inline
def _step(heights: Pointer, x: int, most: int) -> int:
    """From column x to the next, as one of 2 × `most` + 1 classes."""
    step: int = min(max(heights[x + 1] - heights[x], -most), most) + most
    return step


@inline
def _step_triple(heights: Pointer, x: int) -> int:
    return 7 * (5 * _step(heights, x, 2) + _step(heights, x + 2, 2)) + _step(heights, x + 1, 3)


@inline
def _holes(board: Pointer, heights: Pointer, x: int, mirrored: bool) -> int:
    """The empty cells under the top of a column, spread."""
    column = board[COLUMN_AT + (WIDTH - 1 - x if mirrored else x)]
    holes: int = ~column & _COLUMN & (1 << 3 * heights[x]) - 1
    return holes


@inline
def _skyline(board: Pointer, mirrored: bool, heights: Pointer, active: Pointer) -> int:
    """Heights, their steps, thinly covered holes, and the rows that holes have spoilt."""
    count = at = spoilt = 0
    for x in range(WIDTH):
        heights[x] = column_height(board, WIDTH - 1 - x if mirrored else x)
        holes = _holes(board, heights, x, mirrored)
        spoilt |= holes
        cover = heights[x] - spread_height(holes)
        active[count] = at + cover
        count, at = count + (holes != 0 and cover < 3), at + 3
    lost = popcount(spoilt)
    active[count] = at + lost
    active[count + 1] = at + _LEVELS + min(spread_height(spoilt) - lost, 12)
    count, at = count + 2, at + 2 * _LEVELS
    for x in range(WIDTH):
        level = max(heights[x] - lost, -3) + 3
        active[count], active[count + 1] = at + heights[x], at + _LEVELS + level
        count, at = count + 2, at + 2 * _LEVELS
        if x < WIDTH - 2:
            active[count] = at + 9 * _step(heights, x, 4) + _step(heights, x + 1, 4)
            count, at = count + 1, at + _STEP_PAIRS
        if x % 2 == 0:
            active[count] = at + _LEVELS * _step(heights, x, 2) + level
            count, at = count + 1, at + 5 * _LEVELS
        if x % 2 == 0 and x < WIDTH - 2:
            active[count] = at + _step_triple(heights, x)
            count, at = count + 1, at + _STEP_TRIPLES
    return count


@inline
def _surface(heights: Pointer, active: Pointer, count: int, at: int) -> int:
    """The heights of neighbours, and runs of three and four steps."""
    for x in range(WIDTH - 1):
        active[count] = at + _HEIGHTS * heights[x] + heights[x + 1]
        count, at = count + 1, at + _HEIGHTS**2
    for x in range(1, WIDTH - 3, 2):
        active[count] = at + _step_triple(heights, x)
        count, at = count + 1, at + _STEP_TRIPLES
    for x in range(WIDTH - 4):
        steps = 0
        for k in range(4):
            steps = 5 * steps + _step(heights, x + k, 2)
        active[count] = at + steps
        count, at = count + 1, at + 5**4
    return count


@inline
def _top_holes(
    board: Pointer, mirrored: bool, heights: Pointer, active: Pointer, count: int, at: int
) -> int:
    """Each column's top hole: its row, its cover, and how its neighbours stand. Then totals."""
    spoilt = total = top = 0
    for x in range(opaque(WIDTH)):
        holes, top = _holes(board, heights, x, mirrored), max(top, heights[x])
        if holes:
            spoilt, total, above = spoilt | holes, total + popcount(holes), spread_height(holes)
            cover = min(heights[x] - above, 5) - 1
            left = min(max(heights[x - 1] - above, -1), 3) + 1 if x else 4
            right = min(max(heights[x + 1] - above, -1), 3) + 1 if x < WIDTH - 1 else 4
            active[count] = at + 25 * cover + 5 * left + right
            active[count + 1] = at + 5**3 + 5 * above + cover
            count += 2
        at += 5**3 + 5 * ROWS
    active[count] = at + min(total, ROWS)
    active[count + 1] = at + _HEIGHTS + _HEIGHTS * top + popcount(spoilt)
    return count + 2


@inline
def _rows(board: Pointer, mirrored: bool, top: int, active: Pointer, count: int, at: int) -> int:
    """How hard each row with holes is to dig out, and the cells of each row still open."""
    covered = rank = 0
    for y in range(top - 1, -1, -1):
        row = board[ROW_AT + y]
        holes, open_cells = covered & ~row, FULL_ROW & ~row & ~covered
        if holes:
            in_the_way = 0
            for above in range(y + 1, opaque(top)):
                in_the_way += board[ROW_AT + above] & holes != 0
            kind = 6 * (4 * min(rank, 3) + min(popcount(holes), 4) - 1) + min(in_the_way, 6) - 1
            active[count] = at + 6 * kind + min(popcount(open_cells), 5)
            count, rank = count + 1, rank + 1
        if open_cells:
            cells = pointer(_MIRRORED_ROWS)[row] if mirrored else row
            active[count] = at + _HOLED_ROW_INPUTS + (FULL_ROW + 1) * (holes != 0) + cells
            count += 1
        covered |= row
    return count


@helper
def read(notes: Array, board: Pointer, mirrored: bool, inputs: int) -> int:
    """List in `notes` those of the first `inputs` that a board turns on, and count them."""
    active, heights = pointer(notes[0].active), pointer(notes[0].heights)
    count = _skyline(board, mirrored, heights, active)
    if inputs == SKYLINE_INPUTS:
        return count
    top = height_sum = 0
    for x in range(WIDTH):
        top, height_sum = max(top, heights[x]), height_sum + heights[x]
    at = SKYLINE_INPUTS + _SURFACE_INPUTS
    count = _surface(heights, active, count, SKYLINE_INPUTS)
    count = _top_holes(board, mirrored, heights, active, count, at)
    count = _rows(board, mirrored, top, active, count, at + _HOLE_INPUTS)
    active[count] = ALL_INPUTS - HEIGHT_SUMS + height_sum
    dealt = notes[0].dealt
    active[count + 1] = (
        ALL_INPUTS - HEIGHT_SUMS - FULL_BAG + (_MIRRORED_BAGS[dealt] if mirrored else dealt)
    )
    return count + 1 + int(dealt != 0)
