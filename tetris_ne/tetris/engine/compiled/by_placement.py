"""Tables of the pieces with a placement in each vector lane."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.jit import inline
from tetris_ne.tetris.engine.compiled.bits import LANES, Bits, larger, load_bits, splat
from tetris_ne.tetris.engine.compiled.board import (
    PLACEMENT_COLUMN,
    PLACEMENT_SHAPE,
    SHAPE_BOTTOMS,
    SHAPE_WIDTH,
)
from tetris_ne.tetris.engine.compiled.lanes import Pointer, moved, pointer
from tetris_ne.tetris.game.pieces import PLACEMENT_COUNT, UNTOUCHED, WIDTH


def table_of(values: Array) -> Array:
    """Return values [row of the table, placement] as int16, with room for the last vector."""
    return np.ascontiguousarray(np.pad(values, ((0, 0), (0, LANES))), np.int16)


def table_by_column(by_shape: Array, untouched: int) -> Array:
    """Turn values [shape, column of the shape] into a table [column of the board, placement]."""
    table = np.full((WIDTH, PLACEMENT_COUNT), untouched)
    for placement, (shape, x) in enumerate(zip(PLACEMENT_SHAPE, PLACEMENT_COLUMN, strict=True)):
        table[x : x + SHAPE_WIDTH[shape], placement] = by_shape[shape, : SHAPE_WIDTH[shape]]
    return table_of(table)


_BOTTOMS = table_by_column(SHAPE_BOTTOMS, untouched=UNTOUCHED)


@inline
def for_lanes(table: Array, row: int, first: int) -> Bits:
    """Return a row of a table as a vector, from the placement `first` on."""
    return load_bits(moved(pointer(table), (PLACEMENT_COUNT + LANES) * row + first), 0)


@inline
def landing_rows(heights: Pointer, first: int) -> Bits:
    """Return the landing row of each placement from `first` on, given the column heights."""
    landings = splat(0)
    for x in range(WIDTH):
        landings = larger(landings, splat(heights[x]) - for_lanes(_BOTTOMS, x, first))
    return landings
