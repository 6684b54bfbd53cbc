"""The hot loop: what each placement changes under the column table, if no line clears.

`shape` is a constant wherever these functions are inlined, so each of the 19 shapes gets its own
straight code, with its window of at most 18 cells folded into addresses.
"""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.kernel.board import (
    ROW_AT,
    SHAPE_BOTTOMS,
    SHAPE_HEIGHT,
    SHAPE_ROWS,
    SHAPE_SLOT,
    SHAPE_TOPS,
    SHAPE_WIDTH,
)
from tetris_ne.engine.kernel.lanes import Lanes, Pointer, lane, lanes, load, moved, pointer
from tetris_ne.engine.kernel.survey import (
    AHEAD_BELOW,
    BEHIND_ABOVE,
    CELL,
    FILLED,
    MINUS_WORTH,
    ORIGIN,
    RUN_DOWN,
    RUN_UP,
    STRIDE,
    Work,
)
from tetris_ne.engine.kernel.tables import Program
from tetris_ne.game.pieces import FULL_ROW, WIDTH
from tetris_ne.jit import helper, inline

FATAL = -(2.0**62)
# The table, and the survey's cells and entries as seen from the piece's bottom left corner.
View = tuple[Pointer, Pointer, Pointer]


def _piece_codes() -> Array:
    """What a piece adds to the neighbourhood of each cell near it, as [shape, x + 1, y + 4]."""
    codes = np.zeros((len(SHAPE_ROWS), 6, 12), np.int64)
    for shape, y, x in np.argwhere(SHAPE_ROWS[:, :, None] >> np.arange(4) & 1):
        for bit in range(9):
            codes[shape, x + 2 - bit % 3, y + 5 - bit // 3] |= 1 << bit
    return codes


_PIECE_CODES = _piece_codes()


@inline
def _changes(shape: int, x: int, y: int) -> bool:
    return bool(_PIECE_CODES[shape, x + 1, y + 4] != 0)


@inline
def _new_entry(view: View, shape: int, x: int, y: int) -> Lanes:
    table, _, entries = view
    return load(table, entries[STRIDE * x + y] + 4 * _PIECE_CODES[shape, x + 1, y + 4])


@inline
def _cell(view: View, x: int, y: int) -> Pointer:
    return moved(view[1], CELL * (STRIDE * x + y))


@inline
def _beside(view: View, shape: int, x: int) -> Lanes:
    """A column next to the piece: its neighbourhoods change, its runs do not."""
    total = lanes(0.0, 0.0, 0.0, 0.0)
    for y in range(-1, 5):
        if _changes(shape, x, y):
            total = total + _new_entry(view, shape, x, y) * load(_cell(view, x, y), 0)
    return total


@inline
def _within(view: View, shape: int, x: int) -> Lanes:
    """The piece's own cells in a column. Their run goes on down through any stack they touch."""
    bottom, top = SHAPE_BOTTOMS[shape, x], SHAPE_TOPS[shape, x]
    under = _cell(view, x, bottom - 1)
    support = lanes(0.0, 1.0, 0.0, 0.0) * (under[FILLED] * under[RUN_DOWN])
    total = lanes(0.0, 0.0, 0.0, 0.0)
    for y in range(4):
        if bottom <= y <= top:
            runs = lanes(1.0, y - bottom + 1.0, top - y + 1.0, _cell(view, x, y)[MINUS_WORTH])
            total = total + _new_entry(view, shape, x, y) * (runs + support)
    return total


@inline
def _above(view: View, shape: int, x: int) -> tuple[Lanes, float]:
    """The empty cells over the piece, whose runs down now end on it."""
    top = SHAPE_TOPS[shape, x]
    lost = _cell(view, x, top)[RUN_DOWN]
    total, beyond = lanes(0.0, 0.0, 0.0, 0.0), top + 1
    for distance in range(1, 4):
        y = top + distance
        if _changes(shape, x, y):
            runs = load(_cell(view, x, y), 0) + lanes(0.0, -1.0, 0.0, 0.0) * lost
            total, beyond = total + _new_entry(view, shape, x, y) * runs, y + 1
    return total, -lost * _cell(view, x, beyond)[BEHIND_ABOVE]


@inline
def _below(view: View, shape: int, x: int) -> tuple[Lanes, float]:
    """The run under the piece: filled cells gain its length, and empty ones now end at it."""
    bottom, top = SHAPE_BOTTOMS[shape, x], SHAPE_TOPS[shape, x]
    under = _cell(view, x, bottom - 1)
    cut = _cell(view, x, bottom)[RUN_UP]
    gain = under[FILLED] * (top - bottom + 1.0 + cut) - cut
    total, beyond = lanes(0.0, 0.0, 0.0, 0.0), 1
    for distance in range(1, 4):
        y = bottom - distance
        if _changes(shape, x, y):
            in_run = distance == 1 or under[RUN_DOWN] >= distance
            runs = load(_cell(view, x, y), 0) + lanes(0.0, 0.0, 1.0, 0.0) * (gain * in_run)
            total, beyond = total + _new_entry(view, shape, x, y) * runs, distance + 1
    return total, gain * (under[RUN_DOWN] >= beyond) * _cell(view, x, bottom - beyond)[AHEAD_BELOW]


@inline
def _through(view: View, shape: int, x: int) -> tuple[Lanes, float]:
    """A column that the piece falls through: its window's change, and the change beyond it."""
    if x >= SHAPE_WIDTH[shape]:
        return lanes(0.0, 0.0, 0.0, 0.0), 0.0
    above, far_above = _above(view, shape, x)
    below, far_below = _below(view, shape, x)
    return above + _within(view, shape, x) + below, far_above + far_below


@inline
def _difference(view: View, shape: int) -> float:
    # Written out, since LLVM does not unroll a loop of this size.
    near0, far0 = _through(view, shape, 0)
    near1, far1 = _through(view, shape, 1)
    near2, far2 = _through(view, shape, 2)
    near3, far3 = _through(view, shape, 3)
    near = _beside(view, shape, -1) + _beside(view, shape, SHAPE_WIDTH[shape])
    near = near + (near0 + near1) + (near2 + near3)
    total = (lane(near, 0) + lane(near, 2)) + (lane(near, 1) + lane(near, 3))
    return float(total + far0 + far1 + far2 + far3)


@inline
def landing_row(heights: Pointer, shape: int, x: int) -> int:
    y = 0
    for k in range(4):
        if k < SHAPE_WIDTH[shape]:
            y = max(y, heights[x + k] - SHAPE_BOTTOMS[shape, k])
    return y


@inline
def _score_shape(program: Program, work: Work, height: int, shape: int) -> int:
    clearing = 0
    for x in range(WIDTH + 1 - SHAPE_WIDTH[shape]):
        slot = SHAPE_SLOT[shape] + x
        y = landing_row(pointer(work.heights), shape, x)
        if y + SHAPE_HEIGHT[shape] > height:
            pointer(work.landings)[slot], pointer(work.scores)[slot] = -1, FATAL
            continue
        corner = ORIGIN + STRIDE * x + y
        cells = moved(pointer(work.cells), CELL * corner)
        view = pointer(program.column_tables), cells, moved(pointer(work.entries), corner)
        pointer(work.landings)[slot], pointer(work.scores)[slot] = y, _difference(view, shape)
        carries = 0  # only a full row carries into the next bit when 1 is added
        for k in range(4):
            if k < SHAPE_HEIGHT[shape]:
                carries |= pointer(work.board)[ROW_AT + y + k] + (SHAPE_ROWS[shape, k] << x) + 1
        clearing |= int(carries > FULL_ROW) << slot
    return clearing


@helper
def score_drops(program: Program, work: Work, height: int, piece: int) -> int:
    """Fill in the landings and scores of a piece. Returns a bit for each slot that clears."""
    p, w, h = program, work, height
    if piece == 0:
        return _score_shape(p, w, h, 0) | _score_shape(p, w, h, 1)
    if piece == 1:
        return _score_shape(p, w, h, 2)
    if piece == 2:
        clearing = _score_shape(p, w, h, 3) | _score_shape(p, w, h, 4)
        return clearing | _score_shape(p, w, h, 5) | _score_shape(p, w, h, 6)
    if piece == 3:
        return _score_shape(p, w, h, 7) | _score_shape(p, w, h, 8)
    if piece == 4:
        return _score_shape(p, w, h, 9) | _score_shape(p, w, h, 10)
    if piece == 5:
        clearing = _score_shape(p, w, h, 11) | _score_shape(p, w, h, 12)
        return clearing | _score_shape(p, w, h, 13) | _score_shape(p, w, h, 14)
    clearing = _score_shape(p, w, h, 15) | _score_shape(p, w, h, 16)
    return clearing | _score_shape(p, w, h, 17) | _score_shape(p, w, h, 18)
