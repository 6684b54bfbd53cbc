"""One module on one board, evaluated in full: the slow, plain way that fills the tables.

A filter is two bit masks, of its + and its − taps, so its sum is a difference of two bit counts.
"""

from typing import Any

import numpy as np

from tetris_ne.games.tetris.kernel.bitboard import BITS_PER_CELL, COLUMN_AT, ROW_AT
from tetris_ne.games.tetris.kernel.lanes import Pointer, opaque, popcount
from tetris_ne.games.tetris.network import genes as g
from tetris_ne.games.tetris.rules.pieces import ROWS, WIDTH
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import helper, inline

Filter = Any
# A module with its taps as bit masks over a row, a spread column or a neighbourhood.
# Bit 3j + i of a neighbourhood is its row j from the bottom and its column i from the left.
FILTER = np.dtype(
    [(name, g.MODULE[name]) for name in g.MODULE.names or () if name != "taps"]
    + [(name, np.int64) for name in ("plus", "minus", "mirror_plus", "mirror_minus")],
    align=True,
)
MIDPOINT = int(g.Output.MIDPOINT)
FLIP = int(g.Output.FLIP)
LOOP = int(g.Output.LOOP)
_SQUARE_BITS = np.arange(g.SQUARE_TAPS).reshape(3, 3)[::-1]
_TAP_BITS = np.zeros((3, g.MOST_TAPS), np.int64)
_TAP_BITS[g.ROW, :WIDTH] = 1 << np.arange(WIDTH)
_TAP_BITS[g.COLUMN] = 1 << BITS_PER_CELL * np.arange(ROWS)[::-1]
_TAP_BITS[g.SQUARE, : g.SQUARE_TAPS] = 1 << _SQUARE_BITS.ravel()
_MIRROR_BITS = np.zeros((2, g.MOST_TAPS), np.int64)
_MIRROR_BITS[g.LEFT_RIGHT, : g.SQUARE_TAPS] = 1 << _SQUARE_BITS[:, ::-1].ravel()
_MIRROR_BITS[g.TOP_BOTTOM, : g.SQUARE_TAPS] = 1 << _SQUARE_BITS[::-1].ravel()


def filters_of(modules: Array) -> Array:
    """Return the FILTER records of MODULE records."""
    filters = np.zeros(len(modules), FILTER)
    for name in set(FILTER.names or ()) & set(g.MODULE.names or ()):
        filters[name] = modules[name]
    for name, taps in (("plus", modules["taps"] > 0), ("minus", modules["taps"] < 0)):
        filters[name] = (taps * _TAP_BITS[modules["shape"]]).sum(axis=1)
        filters[f"mirror_{name}"] = (taps * _MIRROR_BITS[modules["axis"]]).sum(axis=1)
    return filters


@inline
def fires(module: Filter, bits: int) -> bool:
    """Tell whether a filter fires on the bits of a row, a spread column or a neighbourhood."""
    total = popcount(bits & module.plus) - popcount(bits & module.minus)
    return bool(total >= module.threshold)


@inline
def firings(module: Filter, code: int) -> int:
    """Return how often a square filter fires on a padded neighbourhood: with flip, up to twice."""
    total = popcount(code & module.mirror_plus) - popcount(code & module.mirror_minus)
    mirror_fires = (module.output == FLIP) & (total >= module.threshold)
    return int(fires(module, code)) + int(mirror_fires)


@inline
def line_output(module: Filter, board: Pointer) -> float:
    """Return the output of a module with a row or column filter."""
    is_row = module.shape == g.ROW
    count = 0
    lowest = 0
    highest = 0
    for index in range(ROWS if is_row else WIDTH):
        if fires(module, board[ROW_AT + index if is_row else COLUMN_AT + WIDTH - 1 - index]):
            lowest = lowest if count else index
            highest = index
            count += 1
    return (lowest + highest) / 2 if module.output == MIDPOINT else float(count)


@inline
def _padded_row(module: Filter, board: Pointer, y: int) -> int:
    if y < 0 or y >= ROWS:
        return int(module.end_padding * g.SOLID_ROW)
    return int(board[ROW_AT + y] << 1 | module.side_padding * g.SIDE_CELLS)


@inline
def _walk(module: Filter, board: Pointer, x: int, y: int) -> int:
    dx = int(module.direction == g.RIGHT) - int(module.direction == g.LEFT)
    dy = int(module.direction == g.UP) - int(module.direction == g.DOWN)
    steps = 0
    while 0 <= x < WIDTH and 0 <= y < ROWS and board[ROW_AT + y] >> x & 1 == module.counted:
        x += dx
        y += dy
        steps += 1
    return steps


@inline
def _neighbourhood(below: int, level: int, above: int, x: int) -> int:
    """Return the nine bits around column `x` of three padded rows."""
    code = below >> x & 0b111
    code |= (level >> x & 0b111) << 3
    code |= (above >> x & 0b111) << 6
    return code


@helper
def module_output(module: Filter, board: Pointer) -> float:
    """Return the output of any module on one board."""
    if module.shape != g.SQUARE:
        return line_output(module, board)
    total = 0
    in_row = 0
    previous = -1
    for y in range(ROWS):
        below = _padded_row(module, board, y - 1)
        level = _padded_row(module, board, y)
        above = _padded_row(module, board, y + 1)
        rows = below | level << 16 | above << 32
        # Empty rows all fire alike, though walks from them differ.
        if rows != previous or (in_row and module.output == LOOP):
            in_row = 0
            for x in range(opaque(WIDTH)):
                count = firings(module, _neighbourhood(below, level, above, x))
                in_row += _walk(module, board, x, y) if count and module.output == LOOP else count
        total += in_row
        previous = rows
    return float(total)
