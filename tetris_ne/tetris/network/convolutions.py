"""The four output rules in TensorFlow, for a block of modules that each read their own boards.

Modules are the channels of one depthwise convolution. `rows` is [placement, row, module], a
board's rows as bits from the bottom up. XLA fuses the work on either side of a convolution, but
not the convolution itself, which TensorFlow's own kernel does faster.
"""

from typing import Any

import numpy as np

from tetris_ne.method.networks.tf_import import tf
from tetris_ne.tetris.game.pieces import FULL_ROW, ROWS, WIDTH
from tetris_ne.tetris.network.genes import (
    DOWN,
    LEFT,
    LEFT_RIGHT,
    RIGHT,
    SIDE_CELLS,
    SOLID_ROW,
    SQUARE_TAPS,
    UP,
    Output,
)

Tensor = Any
Modules = dict[str, Tensor]  # the fields of genes.MODULE, a module to a row
_fused: Any = tf.function(jit_compile=True, autograph=False)
_bits = tf.bitwise


def _cells(rows: Tensor, width: int) -> Tensor:
    columns = (1 << np.arange(width, dtype=np.int32))[:, None]
    return tf.cast(_bits.bitwise_and(rows[:, :, None], columns) != 0, tf.float32)


@_fused  # type: ignore[untyped-decorator]
def _plain_cells(rows: Tensor) -> Tensor:
    return _cells(rows, WIDTH)


@_fused  # type: ignore[untyped-decorator]
def _padded_cells(rows: Tensor, sides: Tensor, ends: Tensor) -> Tensor:
    end = tf.broadcast_to(ends * SOLID_ROW, (rows.shape[0], 1, rows.shape[2]))
    walled = 2 * rows + sides * SIDE_CELLS
    return _cells(tf.concat([end, walled, end], axis=1), WIDTH + 2)


def _correlate(cells: Tensor, taps: Tensor, shape: tuple[int, int]) -> Tensor:
    written = tf.reshape(tf.transpose(taps[:, : shape[0] * shape[1]]), (*shape, -1, 1))
    bottom_first = tf.cast(written[::-1], tf.float32)
    return tf.nn.depthwise_conv2d(cells, bottom_first, (1, 1, 1, 1), "VALID")


def _fires(sums: Tensor, threshold: Tensor) -> Tensor:
    return sums >= tf.cast(threshold, tf.float32)


@_fused  # type: ignore[untyped-decorator]
def _count_or_midpoint(sums: Tensor, threshold: Tensor, output: Tensor) -> Tensor:
    fires = _fires(sums, threshold)
    index = np.arange(sums.shape[1], dtype=np.float32)[:, None]
    count = tf.reduce_sum(tf.cast(fires, tf.float32), axis=1)
    highest = tf.reduce_max(tf.where(fires, index, 0.0), axis=1)
    lowest = tf.reduce_min(tf.where(fires, index, highest[:, None]), axis=1)
    return tf.where(output == int(Output.MIDPOINT), (lowest + highest) / 2, count)


def row_outputs(rows: Tensor, modules: Modules) -> Tensor:
    """Return the outputs, [placement, module], of row filters."""
    sums = _correlate(_plain_cells(rows), modules["taps"], (1, WIDTH))[:, :, 0]
    return _count_or_midpoint(sums, modules["threshold"], modules["output"])


def column_outputs(rows: Tensor, modules: Modules) -> Tensor:
    """Return the outputs, [placement, module], of column filters."""
    from_the_right = _correlate(_plain_cells(rows), modules["taps"], (ROWS, 1))[:, 0, ::-1]
    return _count_or_midpoint(from_the_right, modules["threshold"], modules["output"])


def _square_sums(rows: Tensor, modules: Modules) -> Tensor:
    cells = _padded_cells(rows, modules["side_padding"], modules["end_padding"])
    return _correlate(cells, modules["taps"], (3, 3))


@_fused  # type: ignore[untyped-decorator]
def _firing_rows(sums: Tensor, threshold: Tensor) -> Tensor:
    """Return the firing cells, packed as bits again."""
    fires = _fires(sums, threshold)
    return sum(tf.where(fires[:, :, x], 1 << x, 0) for x in range(WIDTH))


def _count(rows: Tensor) -> Tensor:
    return tf.reduce_sum(tf.cast(tf.raw_ops.PopulationCount(x=rows), tf.int32), axis=1)


def square_outputs(rows: Tensor, modules: Modules) -> Tensor:
    """Return the firing cells of square filters, as counts [placement, module]."""
    firing = _firing_rows(_square_sums(rows, modules), modules["threshold"])
    return tf.cast(_count(firing), tf.float32)


def mirror_outputs(rows: Tensor, modules: Modules) -> Tensor:
    """Return what flip adds: the firing cells of the mirror images, [placement, module]."""
    taps = tf.reshape(modules["taps"][:, :SQUARE_TAPS], (-1, 3, 3))
    is_left_right = modules["axis"][:, None, None] == LEFT_RIGHT
    mirrored = tf.where(is_left_right, taps[:, :, ::-1], taps[:, ::-1])
    return square_outputs(rows, modules | {"taps": tf.reshape(mirrored, (-1, SQUARE_TAPS))})


@_fused  # type: ignore[untyped-decorator]
def _walk(firing: Tensor, rows: Tensor, counted: Tensor, direction: Tensor) -> Tensor:
    """All walkers take a step at once, until none is left on a counted cell."""
    path = tf.where(counted == 1, rows, FULL_ROW - rows)

    def step(walkers: Tensor, walked: Tensor) -> tuple[Tensor, Tensor]:
        margin = tf.pad(walkers, ((0, 0), (1, 1), (0, 0)))
        moves = {LEFT: _bits.right_shift(walkers, 1), RIGHT: 2 * walkers}
        moves |= {UP: margin[:, :-2], DOWN: margin[:, 2:]}
        moved = sum(tf.where(direction == way, move, 0) for way, move in moves.items())
        here = tf.cast(tf.raw_ops.PopulationCount(x=walkers), tf.int32)
        return _bits.bitwise_and(moved, path), walked + here

    start = _bits.bitwise_and(firing, path), tf.zeros_like(rows)
    _, walked = tf.while_loop(lambda walkers, _: tf.reduce_max(walkers) > 0, step, start)
    return tf.cast(tf.reduce_sum(walked, axis=1), tf.float32)


def loop_outputs(rows: Tensor, modules: Modules) -> Tensor:
    """Return the outputs, [placement, module], of square filters with a loop."""
    firing = _firing_rows(_square_sums(rows, modules), modules["threshold"])
    return _walk(firing, rows, modules["counted"], modules["direction"])
