"""The outputs of many modules on many boards, with a board in each vector lane.

A lane holds one row of its board, so a bitwise operation treats ten cells of 16 or 32 boards at
once. A tap *matches* a filled cell if it is +, and an empty one if it is −. A filter fires where
enough taps match.
"""

from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.bits import (
    LANES,
    Bits,
    any_bit,
    count_bits,
    is_negative,
    larger,
    load_bits,
    local_vectors,
    splat,
    store_halves,
)
from tetris_ne.engine.compiled.counters import at_least, incremented, kept, no_counts, sum_of_counts
from tetris_ne.engine.compiled.direct import FLIP, LOOP, MIDPOINT
from tetris_ne.engine.compiled.lanes import Pointer, moved, opaque, pointer
from tetris_ne.game.pieces import FULL_ROW, ROWS, WIDTH
from tetris_ne.jit import helper, inline, kernel
from tetris_ne.network.genes import (
    DOWN,
    INPUT_COUNT,
    LEFT,
    LEFT_RIGHT,
    ROW,
    SIDE_CELLS,
    SOLID_ROW,
    SQUARE,
    SQUARE_TAPS,
    TOP_BOTTOM,
    UP,
)

_INPUT_ROWS = INPUT_COUNT * ROWS
_PADDED_ROWS = ROWS + 2
_PAST_ANY_INDEX = 32


@inline
def _matches(cells: Bits, tap: int) -> Bits:
    return cells ^ tap >> 1  # −1 >> 1 is all ones, and 1 >> 1 is none


@inline
def _fire_square(module: Any, mirrored: bool, rows: Pointer, top: int, firing: Pointer) -> None:
    """Write the firing cells of each row. The rows from `top` up are empty in every lane."""
    padded = local_vectors(_PADDED_ROWS)
    taps = pointer(module.taps)
    padded[0] = splat(module.end_padding * SOLID_ROW)
    padded[ROWS + 1] = padded[0]
    for y in range(ROWS):
        padded[y + 1] = rows[y] << 1 | module.side_padding * SIDE_CELLS
    needed = module.threshold
    for tap in range(SQUARE_TAPS):
        needed += taps[tap] < 0
    for y in range(opaque(ROWS)):
        if top + 1 < y < ROWS - 1:
            firing[y] = firing[y - 1]
            continue
        matched = no_counts()
        for tap in range(SQUARE_TAPS):
            if taps[tap]:
                dx = 2 - tap % 3 if mirrored and module.axis == LEFT_RIGHT else tap % 3
                dy = tap // 3 if mirrored and module.axis == TOP_BOTTOM else 2 - tap // 3
                matched = incremented(matched, _matches(padded[y + dy] >> dx, taps[tap]))
        firing[y] = at_least(matched, needed)


@inline
def _walked(module: Any, rows: Pointer, firing: Pointer) -> Bits:
    total = splat(0)
    walkers = no_counts()
    uncounted = FULL_ROW * (1 - module.counted)
    for step in range(opaque(ROWS)):
        y = step if module.direction == UP else ROWS - 1 - step
        path = rows[y] ^ uncounted
        if module.direction == UP or module.direction == DOWN:
            # Each column counts the walkers that are passing through this row.
            walkers = kept(incremented(walkers, firing[y]), path)
            total = total + sum_of_counts(walkers)
            continue
        here = firing[y] & path
        while any_bit(here):
            total = total + count_bits(here)
            here = (here >> 1 if module.direction == LEFT else here << 1) & path
    return total


@inline
def _square_halves(module: Any, rows: Pointer, top: int) -> Bits:
    """Return twice the output of a module with a square filter."""
    firing = local_vectors(ROWS)
    total = splat(0)
    for image in range(opaque(1 + (module.output == FLIP))):
        _fire_square(module, image == 1, rows, top, firing)
        for y in range(ROWS):
            total = total + count_bits(firing[y])
    if module.output == LOOP:
        total = _walked(module, rows, firing)
    return total << 1


@inline
def _line_halves(module: Any, rows: Pointer) -> Bits:
    """Return twice the output of a module with a row or column filter."""
    taps = pointer(module.taps)
    needed = module.threshold
    plus = 0
    minus = 0
    matched = no_counts()
    for tap in range(opaque(ROWS)):
        plus = plus | int(taps[tap] > 0) << tap
        minus = minus | int(taps[tap] < 0) << tap
        if taps[tap] and module.shape != ROW:
            needed += taps[tap] < 0
            matched = incremented(matched, _matches(rows[ROWS - 1 - tap], taps[tap]))
    columns = at_least(matched, needed)
    count = splat(0)
    highest = splat(0)
    reversed_lowest = splat(0)
    for index in range(ROWS if module.shape == ROW else WIDTH):
        if module.shape == ROW:
            total = count_bits(rows[index] & plus) - count_bits(rows[index] & minus)
            fires = is_negative(splat(module.threshold - 1) - total)
        else:
            fires = (columns >> (WIDTH - 1 - index)) & 1
        count = count + fires
        highest = larger(highest, fires * index)
        reversed_lowest = larger(reversed_lowest, fires * (_PAST_ANY_INDEX - index))
    lowest = (splat(_PAST_ANY_INDEX) - reversed_lowest) & (_PAST_ANY_INDEX - 1)  # 0 if none fires
    return lowest + highest if module.output == MIDPOINT else count << 1


@helper
def _write_output(module: Any, rows: Pointer, top: int, target: Pointer) -> None:
    if module.shape == SQUARE:
        store_halves(target, _square_halves(module, rows, top))
    else:
        store_halves(target, _line_halves(module, rows))


@kernel
def _write_outputs(modules: Array, boards: Array, by_lane: Array, outputs: Array) -> None:
    rows = local_vectors(_INPUT_ROWS)
    words = pointer(by_lane)
    for first in range(0, len(boards), LANES):
        for lane in range(min(LANES, len(boards) - first)):
            board = moved(pointer(boards), _INPUT_ROWS * (first + lane))
            for row in range(_INPUT_ROWS):
                words[LANES * row + lane] = board[row]
        top = 0
        for row in range(opaque(_INPUT_ROWS)):
            rows[row] = load_bits(words, row)
            top = max(top, row % ROWS + 1) if any_bit(rows[row]) else top
        for index in range(len(modules)):
            module = modules[index]
            target = moved(pointer(outputs[index]), first)
            _write_output(module, moved(rows, ROWS * module.input), top, target)


def module_outputs(modules: Array, boards: Array) -> Array:
    """Return float32 [module, placement] for MODULE records on boards [placement, input, row]."""
    spare_lanes = -len(boards) % LANES
    outputs = np.empty((len(modules), len(boards) + spare_lanes), np.float32)
    _write_outputs(modules, boards, np.zeros((_INPUT_ROWS, LANES), np.uint16), outputs)
    return outputs[:, : len(boards)]
