"""The hot loop: what each placement changes under the column table, if no line clears.

`shape` is a constant wherever these functions are inlined, so each of the 19 shapes gets its own
straight code, with its window of at most 18 cells folded into addresses. `corner` is the
cached cell under the bottom left corner of the piece's box, and x and y count from it.
"""

import numpy as np

from tetris_ne.games.tetris.kernel import bitboard, cell_cache
from tetris_ne.games.tetris.kernel.lanes import (
    Lanes,
    Pointer,
    as_words,
    floats_at,
    lanes,
    load,
    moved,
    opaque,
    pointer,
)
from tetris_ne.games.tetris.kernel.recount import worth_of
from tetris_ne.games.tetris.kernel.tables import AHEAD, ENTRY_SIZE, Program
from tetris_ne.games.tetris.rules.pieces import PIECE_COUNT, PLACEMENT_COUNT, WIDTH
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import inline, merged

FATAL = -(2.0**60)
_I, _O, _T, _Z, _S, _J, _L = range(PIECE_COUNT)
_CELL_BYTES = 8 * cell_cache.CELL
# _PIECE_CODES covers the piece's box with one column on each side, and a box above and below.
_WINDOW_COLUMNS = bitboard.BOX + 2
_WINDOW_ROWS = 3 * bitboard.BOX
_PACKED_ROWS = (bitboard.SHAPE_ROWS << cell_cache.PACKED_ROW_BITS * np.arange(bitboard.BOX)).sum(
    axis=1
)


def _piece_codes() -> Array:
    """Return what a piece adds to each neighbourhood near it, as [shape, x + 1, y + 4]."""
    codes = np.zeros((len(bitboard.SHAPE_ROWS), _WINDOW_COLUMNS, _WINDOW_ROWS), np.int64)
    for shape, y, x in np.argwhere(bitboard.SHAPE_ROWS[:, :, None] >> np.arange(bitboard.BOX) & 1):
        for bit in range(9):
            # This cell is bit `bit` of the neighbourhood of the cell at (near_x, near_y).
            near_x = x + 1 - bit % 3
            near_y = y + 1 - bit // 3
            codes[shape, near_x + 1, near_y + bitboard.BOX] |= 1 << bit
    return codes


_PIECE_CODES = _piece_codes()
# The rows of each column whose neighbourhoods change, as [shape, x + 1].
_CHANGES = _PIECE_CODES != 0
_LOWEST = _CHANGES.argmax(axis=2) - bitboard.BOX
_HIGHEST = _WINDOW_ROWS - 1 - _CHANGES[:, :, ::-1].argmax(axis=2) - bitboard.BOX


@inline
def _cell(corner: Pointer, x: int, y: int) -> Pointer:
    return moved(corner, cell_cache.CELL * (cell_cache.STRIDE * x + y))


@inline
def _new_entry(corner: Pointer, shape: int, x: int, y: int) -> Pointer:
    old_entry = floats_at(as_words(_cell(corner, x, y))[cell_cache.ENTRY])
    return moved(old_entry, ENTRY_SIZE * _PIECE_CODES[shape, x + 1, y + bitboard.BOX])


@inline
def _minus_old_worth(corner: Pointer, x: int, low: int, high: int) -> Lanes:
    above = load(_cell(corner, x, high + 1), cell_cache.WORTH_ABOVE)
    return above - load(_cell(corner, x, low), cell_cache.WORTH_ABOVE)


@inline
def _beside(corner: Pointer, shape: int, x: int) -> Lanes:
    """Return the change in a column next to the piece, whose runs stay as they are."""
    low = _LOWEST[shape, x + 1]
    high = _HIGHEST[shape, x + 1]
    total = _minus_old_worth(corner, x, low, high)
    for y in range(-1, bitboard.BOX + 1):
        if low <= y <= high:
            entry = load(_new_entry(corner, shape, x, y), 0)
            total = total + entry * load(_cell(corner, x, y), cell_cache.RUNS)
    return total


@inline
def _new_runs(corner: Pointer, shape: int, x: int, y: int) -> Lanes:
    """Return the runs of a cell in a column of the piece.

    `_gain_below` mends those under it.
    """
    bottom = bitboard.SHAPE_BOTTOMS[shape, x]
    top = bitboard.SHAPE_TOPS[shape, x]
    down = lanes(0.0, 1.0, 0.0, 0.0)
    if y > top:  # its run down now ends on the piece
        return (
            load(_cell(corner, x, y), cell_cache.RUNS)
            - down * _cell(corner, x, top)[cell_cache.RUN_DOWN]
        )
    if y >= bottom:  # its run down goes on through any stack that the piece touches
        support = _cell(corner, x, bottom - 1)[cell_cache.SUPPORT]
        return lanes(1.0, float(y - bottom), top - y + 1.0, 0.0) + down * support
    return load(_cell(corner, x, y), cell_cache.RUNS)


@inline
def _through(corner: Pointer, shape: int, x: int) -> tuple[Lanes, float]:
    """Return the change in a column that the piece falls through: in its window, and above."""
    if x >= bitboard.SHAPE_WIDTH[shape]:
        return lanes(0.0, 0.0, 0.0, 0.0), 0.0
    low = _LOWEST[shape, x + 1]
    high = _HIGHEST[shape, x + 1]
    total = _minus_old_worth(corner, x, low, high)
    for y in range(-1, bitboard.BOX + 1):
        if low <= y <= high:
            entry = load(_new_entry(corner, shape, x, y), 0)
            total = total + entry * _new_runs(corner, shape, x, y)
    lost = _cell(corner, x, bitboard.SHAPE_TOPS[shape, x])[cell_cache.RUN_DOWN]
    above = -lost * _cell(corner, x, high + 1)[cell_cache.BEHIND_ABOVE]
    return total, above


@inline
def _gain_below(corner: Pointer, shape: int, x: int) -> float:
    """Return the change in the run under the piece, which grows if filled and ends if empty."""
    if x >= bitboard.SHAPE_WIDTH[shape]:
        return 0.0
    bottom = bitboard.SHAPE_BOTTOMS[shape, x]
    low = _LOWEST[shape, x + 1]
    under = _cell(corner, x, bottom - 1)
    ahead = _cell(corner, x, low - 1)[cell_cache.AHEAD_BELOW] * (
        under[cell_cache.RUN_DOWN] > bottom - low
    )
    for distance in range(1, bitboard.BOX):
        if bottom - distance >= low:
            in_run = distance == 1 or under[cell_cache.RUN_DOWN] >= distance
            ahead += _new_entry(corner, shape, x, bottom - distance)[AHEAD] * in_run
    touches = min(under[cell_cache.SUPPORT] - 1.0, 1.0)
    cut = _cell(corner, x, bottom)[cell_cache.RUN_UP]
    length = bitboard.SHAPE_TOPS[shape, x] - bottom + 1.0
    return float(ahead * (touches * (length + cut) - cut))


@inline
def _difference(corner: Pointer, shape: int, has_ahead: bool) -> float:
    # Written out, since LLVM does not unroll loops of this size.
    near0, far0 = _through(corner, shape, 0)
    near1, far1 = _through(corner, shape, 1)
    near2, far2 = _through(corner, shape, 2)
    near3, far3 = _through(corner, shape, 3)
    near = _beside(corner, shape, -1) + _beside(corner, shape, bitboard.SHAPE_WIDTH[shape])
    total = worth_of((near0 + near1) + (near2 + near3) + near) + (far0 + far1 + far2 + far3)
    if has_ahead:
        left = _gain_below(corner, shape, 0) + _gain_below(corner, shape, 1)
        total += left + (_gain_below(corner, shape, 2) + _gain_below(corner, shape, 3))
    return total


@inline
def _landing_corner(surface: Pointer, shape: int, x: int) -> Pointer:
    """Cells lie bottom up in memory, so the highest landing is the highest address."""
    address = surface[x] - _CELL_BYTES * bitboard.SHAPE_BOTTOMS[shape, 0]
    for k in range(1, bitboard.BOX):
        if k < bitboard.SHAPE_WIDTH[shape]:
            offset = _CELL_BYTES * (cell_cache.STRIDE * k + bitboard.SHAPE_BOTTOMS[shape, k])
            address = max(address, surface[x + k] - offset)
    return floats_at(address)


@inline
def _score_shape(program: Program, work: cell_cache.Workspace, height: int, shape: int) -> int:
    clearing = 0
    has_ahead = program.has_ahead != 0
    # Unrolled, the 162 placements would overflow the instruction cache.
    for x in range(opaque(WIDTH + 1 - bitboard.SHAPE_WIDTH[shape])):
        slot = bitboard.SHAPE_SLOT[shape] + x
        corner = _landing_corner(pointer(work.surface), shape, x)
        y = as_words(corner)[cell_cache.ROW]
        score = FATAL
        if y <= height - bitboard.SHAPE_HEIGHT[shape]:
            score = pointer(program.piece_scores)[
                PLACEMENT_COUNT * y + bitboard.SHAPE_PLACEMENT[shape] + x
            ]
            score += _difference(corner, shape, has_ahead)
            # A full row plus 1 carries into bit WIDTH.
            rows = pointer(work.packed_rows)[y] + (_PACKED_ROWS[shape] << x)
            carries = rows & (cell_cache.EACH_ROW << WIDTH)
            clearing |= int(carries != 0) << slot
        pointer(work.landings)[slot] = y
        pointer(work.scores)[slot] = score
    return clearing


@merged
def score_drops(program: Program, work: cell_cache.Workspace, height: int, piece: int) -> int:
    """Fill in the landings and scores of a piece, and return a bit for each slot that clears."""
    # The shapes are written out, so that each is a constant.
    if piece == _I:
        return _score_shape(program, work, height, 0) | _score_shape(program, work, height, 1)
    if piece == _O:
        return _score_shape(program, work, height, 2)
    if piece == _T:
        clearing = _score_shape(program, work, height, 3) | _score_shape(program, work, height, 4)
        return (
            clearing
            | _score_shape(program, work, height, 5)
            | _score_shape(program, work, height, 6)
        )
    if piece == _Z:
        return _score_shape(program, work, height, 7) | _score_shape(program, work, height, 8)
    if piece == _S:
        return _score_shape(program, work, height, 9) | _score_shape(program, work, height, 10)
    if piece == _J:
        clearing = _score_shape(program, work, height, 11) | _score_shape(program, work, height, 12)
        return (
            clearing
            | _score_shape(program, work, height, 13)
            | _score_shape(program, work, height, 14)
        )
    clearing = _score_shape(program, work, height, 15) | _score_shape(program, work, height, 16)
    return (
        clearing | _score_shape(program, work, height, 17) | _score_shape(program, work, height, 18)
    )
