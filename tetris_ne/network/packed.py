"""Keras layers for the outputs of modules, as channels, on boards whose rows are packed as bits.

A bitwise operation then treats the ten cells of a row at once. `modules` holds the fields of
genes.MODULE, each [channel, board] or [channel, 1], with one more axis for the taps.
"""

from typing import Any

import numpy as np

from tetris_ne.game.pieces import FULL_ROW, ROWS, WIDTH
from tetris_ne.network import genes as g
from tetris_ne.network.tf_import import keras, tf

Tensor = Any
Modules = dict[str, Tensor]
_bits = tf.bitwise
# The bit of each column, counted from the right, and filled up to the number of rows.
_COLUMN_BITS = np.zeros((ROWS, 1, 1), np.int16)
_COLUMN_BITS[:WIDTH, 0, 0] = 1 << np.arange(WIDTH)[::-1]


def _count(bits: Tensor) -> Tensor:
    return tf.cast(tf.raw_ops.PopulationCount(x=bits), tf.int16)


def _incremented(planes: list[Tensor], cells: Tensor) -> list[Tensor]:
    """Add 1 at `cells` to a count for every cell, kept as its bits worth 1, 2, 4 and so on."""
    sums = []
    for plane in planes:
        sums.append(plane ^ cells)
        cells = plane & cells
    return sums


def _at_least(matches: list[Tensor], needed: Tensor) -> Tensor:
    """Return the cells that are set in at least `needed` of `matches`."""
    planes = [tf.constant(0, tf.int16)] * len(matches).bit_length()
    for cells in matches:
        planes = _incremented(planes, cells)
    needed = tf.maximum(needed, 0)
    reached = tf.constant(FULL_ROW, tf.int16)
    for bit, plane in enumerate(planes):
        wanted = -(_bits.right_shift(needed, bit) & 1)
        # Where this bit of `needed` is 1 the count must have it too, and elsewhere it may.
        reached = (reached & plane) | ((reached | plane) & ~wanted)
    return reached & tf.where(needed > len(matches), np.int16(0), np.int16(FULL_ROW))


def _firing(cells: list[Tensor], modules: Modules) -> Tensor:
    """Return where enough taps match: a + tap a filled cell, and a − tap an empty one."""
    taps = [modules["taps"][..., tap] for tap in range(len(cells))]
    # A tap shifted right is all ones if it is −, and its negated size is all ones unless it is 0.
    matches = [
        (own ^ _bits.right_shift(tap, 1)) & -tf.abs(tap)
        for own, tap in zip(cells, taps, strict=True)
    ]
    minus_taps = -sum(tf.minimum(tap, 0) for tap in taps)
    return _at_least(matches, modules["threshold"] + minus_taps)


class PackedLines(keras.layers.Layer):  # type: ignore[misc]
    """This layer evaluates row and column filters."""

    def call(self, rows: Tensor, modules: Modules) -> Tensor:
        """Return the outputs [channel, board] on rows [row, channel, board]."""
        taps = modules["taps"][..., :WIDTH]
        places = np.int16(1) << np.arange(WIDTH, dtype=np.int16)
        plus = tf.reduce_sum(tf.cast(taps == 1, tf.int16) * places, axis=-1)
        minus = tf.reduce_sum(tf.cast(taps == -1, tf.int16) * places, axis=-1)
        index = np.arange(ROWS, dtype=np.int16)[:, None, None]
        of_rows = _count(rows & plus) - _count(rows & minus) >= modules["threshold"]
        columns = _firing(tf.unstack(rows)[::-1], modules)
        of_columns = (columns & _COLUMN_BITS) > 0
        fires = tf.where(modules["shape"] == g.ROW, of_rows, of_columns)
        count = tf.reduce_sum(tf.cast(fires, tf.int16), axis=0)
        highest = tf.reduce_max(tf.where(fires, index, np.int16(0)), axis=0)
        lowest = tf.reduce_min(tf.where(fires, index, highest), axis=0)
        halves = tf.where(modules["output"] == int(g.Output.MIDPOINT), lowest + highest, 2 * count)
        return tf.cast(halves, tf.float32) / 2


class PackedSquares(keras.layers.Layer):  # type: ignore[misc]
    """This layer evaluates square filters with no flip, and a loop of one direction or none."""

    def __init__(self, direction: int | None) -> None:
        super().__init__(autocast=False)
        self._direction = direction

    def call(self, framed: Tensor, modules: Modules) -> Tensor:
        """Return the outputs [channel, board] on rows [row, channel, board].

        The rows come framed by an empty one below and above.
        """
        is_end = np.isin(np.arange(ROWS + 2), (0, ROWS + 1))[:, None, None]
        ends = modules["end_padding"] * g.SOLID_ROW
        sides = modules["side_padding"] * g.SIDE_CELLS
        padded = 2 * framed + tf.where(is_end, ends, sides)
        cells = []
        for tap in range(g.SQUARE_TAPS):
            from_the_top, from_the_left = divmod(tap, 3)
            rows = padded[2 - from_the_top :][:ROWS]
            cells.append(_bits.right_shift(rows, from_the_left))
        firing = _firing(cells, modules)
        if self._direction is not None:
            inversion = (1 - modules["counted"]) * FULL_ROW
            return self._walked(firing, path=framed[1:-1] ^ inversion)
        return tf.cast(tf.reduce_sum(_count(firing), axis=0), tf.float32)

    def _walked(self, firing: Tensor, path: Tensor) -> Tensor:
        if self._direction in (g.LEFT, g.RIGHT):
            walked = 0
            walkers = firing & path
            for _ in range(WIDTH):
                walked += _count(walkers)
                moved = 2 * walkers if self._direction == g.RIGHT else _bits.right_shift(walkers, 1)
                walkers = moved & path
            return tf.cast(tf.reduce_sum(walked, axis=0), tf.float32)

        def add_row(step: Tensor, total: Tensor, planes: list[Tensor]) -> tuple[Tensor, ...]:
            """Each column counts the walkers that are passing through the row, in bit planes."""
            y = step if self._direction == g.UP else ROWS - 1 - step
            planes = [plane & path[y] for plane in _incremented(planes, firing[y])]
            walkers = sum(_count(each) * 2**bit for bit, each in enumerate(planes))
            return step + 1, total + walkers, planes

        nothing = tf.zeros_like(path[0])
        start = 0, nothing, [nothing] * ROWS.bit_length()
        _, walked, _ = tf.while_loop(lambda step, *_: step < ROWS, add_row, start)
        return tf.cast(walked, tf.float32)
