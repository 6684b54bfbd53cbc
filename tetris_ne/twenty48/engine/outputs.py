"""The output of each module on some boards, for a whole population in one pass."""

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.jit import kernel
from tetris_ne.twenty48.engine import patterns
from tetris_ne.twenty48.engine.cells import LANES, add_products, top_level
from tetris_ne.twenty48.engine.patterns import code_of, shapes_at
from tetris_ne.twenty48.engine.slides import level_of
from tetris_ne.twenty48.game.boards import LEVELS, SYMMETRIES
from tetris_ne.twenty48.network import genes as g

_BLOCK = 256  # boards whose sums stay in the cache


def outputs_of(genes: Floats, boards: Array) -> Array:
    """Return the outputs, [module, board], as float32."""
    modules = g.decode(genes)
    boards = np.ascontiguousarray(boards)
    outputs = np.empty((len(modules), len(boards)), np.float32)
    for group in patterns.groups_of(modules):
        for first in range(0, len(group), LANES):
            rows = group[first : first + LANES]
            sums = _sums(np.resize(modules[rows], LANES), boards)
            _write_rows(sums, rows, outputs)
    return outputs


def _sums(modules: Array, boards: Array) -> Array:
    """Return the outputs of LANES modules of one plane or window, in eighths, [board, lane]."""
    firings = patterns.firings(modules)
    factors = np.ascontiguousarray(g.factors(modules), np.int16)
    place = int(modules["place"][0])
    sums = np.zeros((len(boards), LANES), np.int16)
    if modules["is_window"][0]:
        images = np.ascontiguousarray(SYMMETRIES[:, g.WINDOWS[place]])
        _sum_over_windows(boards, images, firings, factors, sums)
    else:
        _sum_over_levels(boards, place, firings, factors, sums)
    return sums


@kernel
def _sum_over_levels(
    boards: Array, plane: int, firings: Array, factors: Array, sums: Array
) -> None:
    for index, board in enumerate(boards):
        top = top_level(board)
        for k in range(1, top + 1):
            shape = shapes_at(board, k)[plane]
            add_products(sums, index, firings, shape, factors, top * LEVELS + k)


@kernel
def _sum_over_windows(
    boards: Array, images: Array, firings: Array, factors: Array, sums: Array
) -> None:
    for index, board in enumerate(boards):
        top = top_level(board)
        for image in range(len(SYMMETRIES)):
            k = level_of(board, images[image, 0])
            first = level_of(board, images[image, 1])
            second = level_of(board, images[image, 2])
            third = level_of(board, images[image, 3])
            code = code_of(k, first, second, third)
            add_products(sums, index, firings, code, factors, top * LEVELS + k)


@kernel
def _write_rows(sums: Array, rows: Array, outputs: Array) -> None:
    for first in range(0, len(sums), _BLOCK):
        block = sums[first : first + _BLOCK]
        for lane in range(len(rows)):
            row = outputs[rows[lane], first:]
            for index in range(len(block)):
                row[index] = block[index, lane] * np.float32(1 / g.FACTOR_STEPS)
