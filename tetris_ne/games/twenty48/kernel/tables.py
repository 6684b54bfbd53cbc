"""A whole network as tables, so that one of any size plays at the same price.

There is a set of tables for each level of the largest tile, since the factors depend on it.
"""

from typing import NamedTuple

import numpy as np

from tetris_ne.games.twenty48 import genes as g
from tetris_ne.games.twenty48.kernel import patterns
from tetris_ne.games.twenty48.kernel.cells import top_level
from tetris_ne.games.twenty48.kernel.patterns import CODES, PLANE_COUNT, SHAPES, code_of, shapes_at
from tetris_ne.games.twenty48.kernel.slides import ROWS, mirrored, row_of, transposed, upside_down
from tetris_ne.games.twenty48.rules import LEVEL_BITS, LEVELS, SIDE, SYMMETRIES
from tetris_ne.networks.genes import WEIGHT_STEPS, weights_of
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.jit import inline, kernel

# An entry is a whole number of these. The largest network's largest is 1.3e9, which fits in int32.
SCORE_STEP = 1 / (WEIGHT_STEPS * g.FACTOR_STEPS)
# Every line and square of the board is an image of one of these.
_QUADS = ([0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 4, 5], [1, 2, 5, 6], [5, 6, 9, 10])
_OUTER_LINE, _INNER_LINE, _CORNER, _EDGE, _CENTRE = range(len(_QUADS))
_QUAD_COUNT = len(_QUADS)


class Tables(NamedTuple):
    """What each pattern adds to the score."""

    planes: Array  # flat [top, k, plane, shape]
    quads: Array  # flat [top, quad, its four levels]


def tables_of(genes: Floats) -> Tables:
    """Return the tables of a network, [module, 32]."""
    modules = g.decode(genes)
    amounts = g.factors(modules) * weights_of(genes) * WEIGHT_STEPS  # [top, k, module]
    planes = np.zeros((LEVELS, LEVELS, PLANE_COUNT, SHAPES), np.int32)
    quads = np.zeros((LEVELS, _QUAD_COUNT, ROWS), np.int32)
    for group in patterns.groups_of(modules):
        firings = patterns.firings(modules[group]).T.astype(float)
        place = modules["place"][group[0]]
        if modules["is_window"][group[0]]:
            _add_window(quads, g.WINDOWS[place], (amounts[..., group] @ firings).astype(np.int32))
        else:
            tops, ks = np.tril_indices(LEVELS)
            planes[tops, ks, place] = amounts[tops, ks][:, group] @ firings
    return Tables(planes.ravel(), quads.ravel())


def _add_window(quads: Array, window: Array, amounts: Array) -> None:
    """Add amounts [top, k, code] for each image of a window that lies on one of the quads."""
    for image in SYMMETRIES[:, window].tolist():
        if sorted(image) in _QUADS:
            quad = _QUADS.index(sorted(image))
            shifts = LEVEL_BITS * np.argsort(np.argsort(image))
            _add_image(quads, quad, shifts, amounts.reshape(LEVELS, LEVELS, CODES))


@kernel
def _add_image(quads: Array, quad: int, shifts: Array, amounts: Array) -> None:
    for top in range(1, LEVELS):
        for k in range(1, top + 1):
            for first in range(top + 1):
                for second in range(top + 1):
                    levels = k << shifts[0] | first << shifts[1] | second << shifts[2]
                    for third in range(top + 1):
                        amount = amounts[top, k, code_of(k, first, second, third)]
                        quads[top, quad, levels | third << shifts[3]] += amount


@inline
def _square_at(board: int, cell: int) -> int:
    """Return the four levels of the square whose first cell that is."""
    upper = board >> LEVEL_BITS * cell & 0x00FF
    lower = board >> LEVEL_BITS * (cell + SIDE - 2) & 0xFF00
    return upper | lower


@inline
def _entry(tables: Tables, top: int, quad: int, levels: int) -> int:
    return int(np.int64(tables.quads[(top * _QUAD_COUNT + quad) * ROWS + levels]))


@inline
def score_of(board: int, tables: Tables) -> int:
    """Return the score of an afterstate, in SCORE_STEPs."""
    top = top_level(board)
    score = _entry(tables, top, _CENTRE, _square_at(board, 5))
    for lines in (board, transposed(board)):
        for row in range(SIDE):
            quad = _OUTER_LINE if row in (0, SIDE - 1) else _INNER_LINE
            score += _entry(tables, top, quad, row_of(lines, row))
        score += _entry(tables, top, _EDGE, _square_at(lines, 1))
        score += _entry(tables, top, _EDGE, _square_at(upside_down(lines), 1))
    for image in (board, upside_down(board)):
        score += _entry(tables, top, _CORNER, _square_at(image, 0))
        score += _entry(tables, top, _CORNER, _square_at(mirrored(image), 0))
    for k in range(1, top + 1):
        shapes = shapes_at(board, k)
        for plane in range(PLANE_COUNT):
            first = ((top * LEVELS + k) * PLANE_COUNT + plane) * SHAPES
            score += tables.planes[np.uint64(first + shapes[plane])]
    return score
