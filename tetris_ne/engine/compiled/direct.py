"""One module on one board, evaluated in full: the slow, plain way that fills the tables.

A filter is two bit masks, of its + and its − taps, so its sum is a difference of two bit counts.
"""

from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.board import COLUMN_AT, ROW_AT
from tetris_ne.engine.compiled.lanes import Pointer, opaque, popcount
from tetris_ne.game.pieces import ROWS, WIDTH
from tetris_ne.jit import helper, inline
from tetris_ne.network.genes import COLUMN, DOWN, LEFT, MODULE, RIGHT, ROW, SQUARE, UP, Output

Filter = Any
# A module with its taps as bit masks over a row, a spread column or a neighbourhood.
# Bit 3j + i of a neighbourhood is its row j from the bottom and its column i from the left.
FILTER = np.dtype(
    [(name, MODULE[name]) for name in MODULE.names or () if name != "taps"]
    + [(name, np.int64) for name in ("plus", "minus", "mirror_plus", "mirror_minus")],
    align=True,
)
MIDPOINT, FLIP, LOOP = int(Output.MIDPOINT), int(Output.FLIP), int(Output.LOOP)
# A padded row has twelve bits: all of them, and the two at its ends.
SOLID_ROW, SIDE_CELLS = (1 << WIDTH + 2) - 1, 1 << WIDTH + 1 | 1

_SQUARE_BITS = np.arange(9).reshape(3, 3)[::-1]
_TAP_BITS = np.zeros((3, 20), np.int64)
_TAP_BITS[ROW, :WIDTH] = 1 << np.arange(WIDTH)
_TAP_BITS[COLUMN] = 1 << 3 * np.arange(ROWS)[::-1]
_TAP_BITS[SQUARE, :9] = 1 << _SQUARE_BITS.ravel()
_MIRROR_BITS = np.zeros((2, 20), np.int64)
_MIRROR_BITS[:, :9] = 1 << np.array([_SQUARE_BITS[:, ::-1].ravel(), _SQUARE_BITS[::-1].ravel()])


def filters_of(modules: Array) -> Array:
    filters = np.zeros(len(modules), FILTER)
    for name in set(FILTER.names or ()) & set(MODULE.names or ()):
        filters[name] = modules[name]
    for name, taps in (("plus", modules["taps"] > 0), ("minus", modules["taps"] < 0)):
        filters[name] = (taps * _TAP_BITS[modules["shape"]]).sum(axis=1)
        filters[f"mirror_{name}"] = (taps * _MIRROR_BITS[modules["axis"]]).sum(axis=1)
    return filters


@inline
def fires(module: Filter, bits: int) -> bool:
    total = popcount(bits & module.plus) - popcount(bits & module.minus)
    return bool(total >= module.threshold)


@inline
def firings(module: Filter, code: int) -> int:
    """How often a square filter fires on a padded neighbourhood: with flip, up to twice."""
    total = popcount(code & module.mirror_plus) - popcount(code & module.mirror_minus)
    return int(fires(module, code)) + int((module.output == FLIP) & (total >= module.threshold))


@inline
def line_output(module: Filter, board: Pointer) -> float:
    is_row = module.shape == ROW
    count, lowest, highest = 0, 0, 0
    for index in range(ROWS if is_row else WIDTH):
        if fires(module, board[ROW_AT + index if is_row else COLUMN_AT + WIDTH - 1 - index]):
            lowest = lowest if count else index
            highest = index
            count += 1
    return (lowest + highest) / 2 if module.output == MIDPOINT else float(count)


@inline
def _padded_row(module: Filter, board: Pointer, y: int) -> int:
    if y < 0 or y >= ROWS:
        return int(module.end_padding * SOLID_ROW)
    return int(board[ROW_AT + y] << 1 | module.side_padding * SIDE_CELLS)


@inline
def _walk(module: Filter, board: Pointer, x: int, y: int) -> int:
    dx = int(module.direction == RIGHT) - int(module.direction == LEFT)
    dy = int(module.direction == UP) - int(module.direction == DOWN)
    steps = 0
    while 0 <= x < WIDTH and 0 <= y < ROWS and board[ROW_AT + y] >> x & 1 == module.counted:
        x, y, steps = x + dx, y + dy, steps + 1
    return steps


@helper
def module_output(module: Filter, board: Pointer) -> float:
    if module.shape != SQUARE:
        return line_output(module, board)
    total = in_row = 0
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
                code = below >> x & 7 | (level >> x & 7) << 3 | (above >> x & 7) << 6
                count = firings(module, code)
                in_row += _walk(module, board, x, y) if count and module.output == LOOP else count
        total, previous = total + in_row, rows
    return float(total)
