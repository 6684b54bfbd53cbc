"""Every pattern that a module can meet, and whether it fires there.

A plane module sees a set of cells. Sets that are images of each other are one *shape*, since a
module is tried in all symmetries. A window module sees the relations of three cells to its anchor,
which are the three digits of a *code*.
"""

import numpy as np

from tetris_ne.games.twenty48 import genes as g
from tetris_ne.games.twenty48.genes import ANY, RELATION_TO, RELATIONS, members_of
from tetris_ne.games.twenty48.kernel.cells import (
    LANES,
    add_products,
    cells_above,
    count_bits,
    top_level,
)
from tetris_ne.games.twenty48.kernel.slides import level_of
from tetris_ne.games.twenty48.rules import CELLS, LEVELS, SYMMETRIES
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.jit import inline, kernel

CODES = RELATIONS**3
PLANE_COUNT = len(g.PLANES)
_ALL_CELLS = 2**CELLS - 1
_CELL_BITS = 2 ** np.arange(CELLS)
_RELATION_TO = RELATION_TO.astype(np.uint8)
_BLOCK = 256  # boards whose sums stay in the cache


def _shape_tables() -> tuple[Array, Array]:
    """Return the images of each shape, [shape, symmetry], and the shape of each set of cells."""
    images = np.zeros((1, len(SYMMETRIES)), np.uint16)
    for places in SYMMETRIES.T:  # each cell doubles the sets
        images = np.concatenate([images, images | _CELL_BITS[places].astype(np.uint16)])
    firsts, shapes = np.unique(images.min(axis=1), return_inverse=True)
    return images[firsts], shapes.astype(np.uint16)


_IMAGES, _SHAPE_OF = _shape_tables()
SHAPES = len(_IMAGES)


@inline
def shapes_at(board: int, k: int) -> tuple[int, int, int, int]:
    """Return the shape of each of the PLANES at a level."""
    empty = cells_above(board, 0) ^ _ALL_CELLS
    above = cells_above(board, k)
    at_least = cells_above(board, k - 1)
    at_least_half = cells_above(board, max(k - 2, 0))
    return (
        _SHAPE_OF[at_least],
        _SHAPE_OF[at_least_half ^ above],
        _SHAPE_OF[at_least ^ above | empty],
        _SHAPE_OF[at_least | empty],
    )


@inline
def code_of(k: int, first: int, second: int, third: int) -> int:
    """Return the code of the levels of a window's cells, of which its anchor's is k."""
    upper = _RELATION_TO[k, first] * RELATIONS + _RELATION_TO[k, second]
    code: int = upper * RELATIONS + _RELATION_TO[k, third]
    return code


@kernel
def _count_firings(images: Array, taps: Array, wanted: Array, misses: Array, counts: Array) -> None:
    for shape in range(len(images)):
        for module in range(len(taps)):
            count = 0
            for symmetry in range(len(SYMMETRIES)):
                wrong = np.uint16((images[shape, symmetry] ^ wanted[module]) & taps[module])
                count += count_bits(wrong) <= misses[module]
            counts[shape, module] = count


def firings(modules: Array) -> Array:
    """Return how often some modules of one plane or window fire, as [shape or code, module]."""
    return _in_a_window(modules) if modules["is_window"][0] else _on_a_plane(modules)


def _on_a_plane(modules: Array) -> Array:
    accepts = modules["accepts"]
    taps = ((accepts != ANY) @ _CELL_BITS).astype(np.uint16)
    wanted = ((accepts == g.PLANES[modules["place"][0]]) @ _CELL_BITS).astype(np.uint16)
    counts = np.empty((SHAPES, len(modules)), np.int8)
    _count_firings(_IMAGES, taps, wanted, modules["misses"].astype(np.uint16), counts)
    return counts


def _in_a_window(modules: Array) -> Array:
    cells = g.WINDOWS[modules["place"][0], 1:]
    first, second, third = 1 - members_of(modules["accepts"][:, cells]).transpose(1, 2, 0)
    misses = first[:, None, None] + second[:, None] + third
    fires: Array = misses.reshape(CODES, -1) <= modules["misses"]
    return np.ascontiguousarray(fires, np.int8)


def groups_of(modules: Array) -> list[Array]:
    """Return the places of the modules that share each plane or window."""
    views = modules["is_window"] * PLANE_COUNT + modules["place"]
    return [np.flatnonzero(views == view) for view in np.unique(views)]


def outputs_of(genes: Floats, boards: Array) -> Array:
    """Return the outputs, [module, board], as float32."""
    modules = g.decode(genes)
    boards = np.ascontiguousarray(boards)
    outputs = np.empty((len(modules), len(boards)), np.float32)
    for group in groups_of(modules):
        for first in range(0, len(group), LANES):
            rows = group[first : first + LANES]
            sums = _sums(np.resize(modules[rows], LANES), boards)
            _write_rows(sums, rows, outputs)
    return outputs


def _sums(modules: Array, boards: Array) -> Array:
    """Return the outputs of LANES modules of one plane or window, in eighths, [board, lane]."""
    counts = firings(modules)
    factors = np.ascontiguousarray(g.factors(modules), np.int16)
    place = int(modules["place"][0])
    sums = np.zeros((len(boards), LANES), np.int16)
    if modules["is_window"][0]:
        images = np.ascontiguousarray(SYMMETRIES[:, g.WINDOWS[place]])
        _sum_over_windows(boards, images, counts, factors, sums)
    else:
        _sum_over_levels(boards, place, counts, factors, sums)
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
