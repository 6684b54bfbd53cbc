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


def _count(bits: Tensor) -> Tensor:
    return tf.cast(tf.raw_ops.PopulationCount(x=bits), tf.int16)


def _incremented(planes: list[Tensor], cells: Tensor) -> list[Tensor]:
    """A count for every cell, as its bits worth 1, 2, 4 and so on, with one added at `cells`."""
    sums = []
    for plane in planes:
        sums.append(plane ^ cells)
        cells = plane & cells
    return sums


def _at_least(matches: list[Tensor], needed: Tensor) -> Tensor:
    """The cells that are set in at least `needed` of `matches`."""
    planes = [tf.constant(0, tf.int16)] * len(matches).bit_length()
    for cells in matches:
        planes = _incremented(planes, cells)
    needed, reached = tf.maximum(needed, 0), tf.constant(FULL_ROW, tf.int16)
    for bit, plane in enumerate(planes):
        wanted = -(_bits.right_shift(needed, bit) & 1)
        reached = reached & plane | (reached | plane) & ~wanted
    return reached & tf.where(needed > len(matches), np.int16(0), np.int16(FULL_ROW))


def _firing(cells: list[Tensor], modules: Modules) -> Tensor:
    """Where enough taps match: a + tap a filled cell, and a − tap an empty one."""
    taps = [modules["taps"][..., tap] for tap in range(len(cells))]
    matches = [
        (own ^ _bits.right_shift(tap, 1)) & -tf.abs(tap)
        for own, tap in zip(cells, taps, strict=True)
    ]
    return _at_least(matches, modules["threshold"] - sum(tf.minimum(tap, 0) for tap in taps))


class PackedLines(keras.layers.Layer):  # type: ignore[misc]
    """Row and column filters, from rows [row, channel, board] to outputs [channel, board]."""

    def call(self, rows: Tensor, modules: Modules) -> Tensor:
        taps, places = modules["taps"][..., :WIDTH], np.int16(1) << np.arange(WIDTH, dtype=np.int16)
        plus, minus = (
            tf.reduce_sum(tf.cast(taps == sign, tf.int16) * places, axis=-1) for sign in (1, -1)
        )
        index = np.arange(ROWS, dtype=np.int16)[:, None, None]
        of_rows = _count(rows & plus) - _count(rows & minus) >= modules["threshold"]
        columns = _firing(tf.unstack(rows)[::-1], modules)
        of_columns = (
            columns & np.where(index < WIDTH, 512 >> index.clip(0, 9), 0).astype(np.int16) > 0
        )
        fires = tf.where(modules["shape"] == g.ROW, of_rows, of_columns)
        count = tf.reduce_sum(tf.cast(fires, tf.int16), axis=0)
        highest = tf.reduce_max(tf.where(fires, index, np.int16(0)), axis=0)
        lowest = tf.reduce_min(tf.where(fires, index, highest), axis=0)
        halves = tf.where(modules["output"] == int(g.Output.MIDPOINT), lowest + highest, 2 * count)
        return tf.cast(halves, tf.float32) / 2


class PackedSquares(keras.layers.Layer):  # type: ignore[misc]
    """Square filters without a flip, and with the loop of one direction or none.

    As PackedLines, but the rows come framed by an empty one below and above.
    """

    def __init__(self, direction: int | None) -> None:
        super().__init__(autocast=False)
        self._direction = direction

    def call(self, framed: Tensor, modules: Modules) -> Tensor:
        is_end = np.isin(np.arange(ROWS + 2), (0, ROWS + 1))[:, None, None]
        ends, sides = (
            modules["end_padding"] * (4 * FULL_ROW + 3),
            modules["side_padding"] * (2 * FULL_ROW + 3),
        )
        padded = 2 * framed + tf.where(is_end, ends, sides)
        cells = [_bits.right_shift(padded[2 - tap // 3 :][:ROWS], tap % 3) for tap in range(9)]
        firing = _firing(cells, modules)
        if self._direction is not None:
            return self._walked(firing, framed[1:-1] ^ (1 - modules["counted"]) * FULL_ROW)
        return tf.cast(tf.reduce_sum(_count(firing), axis=0), tf.float32)

    def _walked(self, firing: Tensor, path: Tensor) -> Tensor:
        if self._direction in (g.LEFT, g.RIGHT):
            walked, walkers = 0, firing & path
            for _ in range(WIDTH):
                walked += _count(walkers)
                walkers = path & (
                    2 * walkers if self._direction == g.RIGHT else _bits.right_shift(walkers, 1)
                )
            return tf.cast(tf.reduce_sum(walked, axis=0), tf.float32)

        def add_row(step: Tensor, total: Tensor, planes: list[Tensor]) -> tuple[Tensor, ...]:
            """Each column counts the walkers that are passing through the row, in bit planes."""
            y = step if self._direction == g.UP else ROWS - 1 - step
            planes = [plane & path[y] for plane in _incremented(planes, firing[y])]
            return (
                step + 1,
                total + sum(_count(each) * 2**bit for bit, each in enumerate(planes)),
                planes,
            )

        nothing = tf.zeros_like(path[0])
        start = 0, nothing, [nothing] * ROWS.bit_length()
        return tf.cast(tf.while_loop(lambda step, *_: step < ROWS, add_row, start)[1], tf.float32)
