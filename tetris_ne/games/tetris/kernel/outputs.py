"""The outputs of many modules on many boards, with a board in each vector lane.

A lane holds one row of its board, so a bitwise operation treats ten cells of 16 or 32 boards at
once. A tap *matches* a filled cell if it is +, and an empty one if it is −. A filter fires where
enough taps match.
"""

from typing import Any

import numpy as np

from tetris_ne.games.tetris.kernel import bits
from tetris_ne.games.tetris.kernel.direct import FLIP, LOOP, MIDPOINT
from tetris_ne.games.tetris.kernel.lanes import Pointer, moved, opaque, pointer, popcount
from tetris_ne.games.tetris.network import genes as g
from tetris_ne.games.tetris.rules.pieces import FULL_ROW, ROWS, WIDTH
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import helper, inline, kernel

_INPUT_ROWS = g.INPUT_COUNT * ROWS
_PADDED_ROWS = ROWS + 2
_PAST_ANY_INDEX = 32
# A *view* is the padded board, shifted for one column of a square filter. Three for + taps come
# first, then three for − taps, and last one that never matches.
_MINUS_VIEWS = 3
_BLANK_VIEW = 6
_VIEW_ROWS = (_BLANK_VIEW + 1) * _PADDED_ROWS
# Of the lines that fire: their number, the highest index, and _PAST_ANY_INDEX less the lowest.
_Tally = tuple[bits.Bits, bits.Bits, bits.Bits]
_Three = tuple[Pointer, Pointer, Pointer]


@inline
def _matches(cells: bits.Bits, tap: int) -> bits.Bits:
    return cells ^ tap >> 1  # −1 >> 1 is all ones, and 1 >> 1 is none


@inline
def _view_row(cells: bits.Bits, y: int, views: Pointer) -> None:
    """Write a padded row as each column of a square filter matches it, with a + and with a −."""
    for dx in range(3):
        views[_PADDED_ROWS * dx + y] = cells >> dx
        views[_PADDED_ROWS * (_MINUS_VIEWS + dx) + y] = bits.inverted(cells >> dx)


@inline
def _write_views(module: Any, rows: Pointer, height: int, views: Pointer) -> None:
    """Write the views of the padded rows that the lowest `height` rows and the top one need."""
    sides = module.side_padding * g.SIDE_CELLS
    ends = bits.splat(module.end_padding * g.SOLID_ROW)
    _view_row(ends, 0, views)
    for y in range(min(height + 1, ROWS)):
        _view_row(rows[y] << 1 | sides, y + 1, views)
    for y in range(ROWS - 2, ROWS):
        _view_row(rows[y] << 1 | sides, y + 1, views)
    _view_row(ends, ROWS + 1, views)


@inline
def _view_of(module: Any, tap: int, mirrored: bool, views: Pointer) -> Pointer:
    """Return where a tap matches, for the cells of each row."""
    dx = 2 - tap % 3 if mirrored and module.axis == g.LEFT_RIGHT else tap % 3
    dy = tap // 3 if mirrored and module.axis == g.TOP_BOTTOM else 2 - tap // 3
    sign = pointer(module.taps)[tap]
    view = dx + _MINUS_VIEWS * (sign < 0) if sign else _BLANK_VIEW
    return moved(views, _PADDED_ROWS * view + dy)


@inline
def _three_views(module: Any, first: int, mirrored: bool, views: Pointer) -> _Three:
    return (
        _view_of(module, first, mirrored, views),
        _view_of(module, first + 1, mirrored, views),
        _view_of(module, first + 2, mirrored, views),
    )


@inline
def _added(three: _Three, y: int) -> tuple[bits.Bits, bits.Bits]:
    return bits.full_adder(three[0][y], three[1][y], three[2][y])


@inline
def _fire_square(module: Any, mirrored: bool, views: Pointer, height: int, firing: Pointer) -> None:
    """Write the firing cells of the lowest `height` rows, and of the top one."""
    needed = module.threshold
    for tap in range(g.SQUARE_TAPS):
        needed += pointer(module.taps)[tap] < 0
    upper = _three_views(module, 0, mirrored, views)
    middle = _three_views(module, 3, mirrored, views)
    lower = _three_views(module, 6, mirrored, views)
    for step in range(height + 1):
        y = step if step < height else ROWS - 1
        matched = bits.count_of_nine(_added(upper, y), _added(middle, y), _added(lower, y))
        firing[y] = bits.at_least(matched, needed)


@inline
def _walker_count(walkers: bits.Counter) -> bits.Bits:
    ones, twos, fours, eights, sixteens = walkers
    if bits.any_bit(fours | eights | sixteens):
        return bits.sum_of_counts(walkers)
    return bits.count_bits(ones) + (bits.count_bits(twos) << 1)


@inline
def _walked(module: Any, rows: Pointer, firing: Pointer) -> bits.Bits:
    total = bits.splat(0)
    walkers = bits.no_counts()
    uncounted = FULL_ROW * (1 - module.counted)
    for step in range(opaque(ROWS)):
        y = step if module.direction == g.UP else ROWS - 1 - step
        path = rows[y] ^ uncounted
        if module.direction == g.UP or module.direction == g.DOWN:
            # Each column counts the walkers that are passing through this row.
            walkers = bits.kept(bits.incremented(walkers, firing[y]), path)
            total = total + _walker_count(walkers)
            continue
        here = firing[y] & path
        while bits.any_bit(here):
            total = total + bits.count_bits(here)
            here = (here >> 1 if module.direction == g.LEFT else here << 1) & path
    return total


@inline
def _square_halves(module: Any, rows: Pointer, top: int, views: Pointer) -> bits.Bits:
    """Return twice the output of a module with a square filter.

    The rows from `top` up are empty in every lane, so all but the first and the last fire alike.
    """
    height = min(top + 2, ROWS - 1)
    _write_views(module, rows, height, views)
    firing = bits.local_vectors(ROWS)
    total = bits.splat(0)
    for image in range(opaque(1 + (module.output == FLIP))):
        _fire_square(module, image == 1, views, height, firing)
        if module.output == LOOP:
            for y in range(height, ROWS - 1):
                firing[y] = firing[height - 1]
            return _walked(module, rows, firing) << 1
        for y in range(height):
            total = total + bits.count_bits(firing[y])
        total = total + bits.count_bits(firing[height - 1]) * (ROWS - 1 - height)
        total = total + bits.count_bits(firing[ROWS - 1])
    return total << 1


@inline
def _with_firing(tally: _Tally, fires: bits.Bits, lowest: int, highest: int) -> _Tally:
    """Add the lines from `lowest` to `highest`, in the lanes where `fires` is 1."""
    count, highest_so_far, reversed_lowest = tally
    return (
        count + fires * (highest - lowest + 1),
        bits.larger(highest_so_far, fires * highest),
        bits.larger(reversed_lowest, fires * (_PAST_ANY_INDEX - lowest)),
    )


@inline
def _tally_rows(module: Any, rows: Pointer, top: int) -> _Tally:
    taps = pointer(module.taps)
    read = 0
    minus = 0
    for tap in range(WIDTH):
        read = read | int(taps[tap] != 0) << tap
        minus = minus | int(taps[tap] < 0) << tap
    too_few = bits.splat(module.threshold + popcount(minus) - 1)
    tally = bits.splat(0), bits.splat(0), bits.splat(0)
    for y in range(top):
        fires = bits.is_negative(too_few - bits.count_bits((rows[y] ^ minus) & read))
        tally = _with_firing(tally, fires, y, y)
    if top < ROWS and module.threshold <= 0:  # then it fires on all the empty rows
        tally = _with_firing(tally, bits.splat(1), top, ROWS - 1)
    return tally


@inline
def _tally_columns(module: Any, rows: Pointer) -> _Tally:
    taps = pointer(module.taps)
    needed = module.threshold
    matched = bits.no_counts()
    for tap in range(opaque(ROWS)):
        if taps[tap]:
            needed += taps[tap] < 0
            matched = bits.incremented(matched, _matches(rows[ROWS - 1 - tap], taps[tap]))
    columns = bits.at_least(matched, needed)
    tally = bits.splat(0), bits.splat(0), bits.splat(0)
    for index in range(WIDTH):
        tally = _with_firing(tally, (columns >> (WIDTH - 1 - index)) & 1, index, index)
    return tally


@inline
def _line_halves(module: Any, rows: Pointer, top: int) -> bits.Bits:
    """Return twice the output of a module with a row or column filter."""
    tally = (
        _tally_rows(module, rows, top) if module.shape == g.ROW else _tally_columns(module, rows)
    )
    count, highest, reversed_lowest = tally
    lowest = (bits.splat(_PAST_ANY_INDEX) - reversed_lowest) & (
        _PAST_ANY_INDEX - 1
    )  # 0 if none fires
    return lowest + highest if module.output == MIDPOINT else count << 1


@helper
def _write_output(module: Any, rows: Pointer, top: int, views: Pointer, target: Pointer) -> None:
    if module.shape == g.SQUARE:
        bits.store_halves(target, _square_halves(module, rows, top, views))
    else:
        bits.store_halves(target, _line_halves(module, rows, top))


@kernel
def _write_outputs(modules: Array, boards: Array, by_lane: Array, outputs: Array) -> None:
    rows = bits.local_vectors(_INPUT_ROWS)
    views = bits.local_vectors(_VIEW_ROWS)
    for y in range(opaque(_PADDED_ROWS)):
        views[_PADDED_ROWS * _BLANK_VIEW + y] = bits.splat(0)
    words = pointer(by_lane)
    for first in range(0, len(boards), bits.LANES):
        for lane in range(min(bits.LANES, len(boards) - first)):
            board = moved(pointer(boards), _INPUT_ROWS * (first + lane))
            for row in range(_INPUT_ROWS):
                words[bits.LANES * row + lane] = board[row]
        top = 0
        for row in range(opaque(_INPUT_ROWS)):
            rows[row] = bits.load_bits(words, row)
            top = max(top, row % ROWS + 1) if bits.any_bit(rows[row]) else top
        for index in range(len(modules)):
            module = modules[index]
            target = moved(pointer(outputs[index]), first)
            _write_output(module, moved(rows, ROWS * module.input), top, views, target)


def module_outputs(modules: Array, boards: Array) -> Array:
    """Return float32 [module, placement] for MODULE records on boards [placement, input, row]."""
    spare_lanes = -len(boards) % bits.LANES
    outputs = np.empty((len(modules), len(boards) + spare_lanes), np.float32)
    _write_outputs(modules, boards, np.zeros((_INPUT_ROWS, bits.LANES), np.uint16), outputs)
    return outputs[:, : len(boards)]
