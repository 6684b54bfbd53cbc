"""Keras layers for the outputs of modules, as channels, on boards whose rows are packed as bits.

A bitwise operation then treats the ten cells of a row at once. `modules` holds the fields of
genes.MODULE, each [channel, network], with one more axis for the taps. The layers loop over lines,
since XLA uses vectors in such a loop and not in a sum over an axis.
"""

from typing import Any

import numpy as np

from tetris_ne.games.tetris.network import genes as g
from tetris_ne.games.tetris.rules.pieces import FULL_ROW, ROWS, WIDTH
from tetris_ne.support.arrays import Array
from tetris_ne.support.tensorflow import keras, tf

Tensor = Any
Modules = dict[str, Tensor]
_bits = tf.bitwise
_FIELDS = [name for name in g.MODULE.names or () if name not in ("weight", "taps")]
_X = np.arange(WIDTH, dtype=np.int32)[:, None]
_Y = np.arange(ROWS, dtype=np.int32)


def as_table(modules: Array) -> Array:
    """Return MODULE records as one tensor can hold them, int32 [module, field]."""
    table = np.concatenate([*(modules[name][..., None] for name in _FIELDS), modules["taps"]], -1)
    return table.astype(np.int32)


def fields(table: Tensor) -> Modules:
    """Return the columns of such a table by name."""
    named = {name: table[..., index] for index, name in enumerate(_FIELDS)}
    return named | {"taps": table[..., len(_FIELDS) :]}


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


def _columns(rows: Tensor) -> Tensor:
    """Return boards [row, board] as [column from the right, board], with the top cell in bit 0."""
    wide = tf.cast(rows, tf.int32)
    columns = 0
    for y in range(ROWS):
        columns = 2 * columns + (_bits.right_shift(wide[y], _X[::-1]) & 1)
    return columns


class PackedLines(keras.layers.Layer):  # type: ignore[misc]
    """A layer of row filters, or column filters."""

    def __init__(self, shape: int) -> None:
        super().__init__(autocast=False)
        self._shape = shape

    def call(self, rows: Tensor, modules: Modules, owners: Tensor) -> Tensor:
        """Return the outputs [channel, board] on rows [row, board].

        `owners` has each board's network, or one for all.
        """
        lines = rows if self._shape == g.ROW else _columns(rows)

        def of_each_board(field: Tensor, dtype: Any) -> Tensor:
            return tf.gather(tf.cast(field, dtype), owners, axis=1)

        def as_bits(taps: Tensor) -> Tensor:
            bits = tf.reduce_sum(tf.cast(taps, tf.int32) * (1 << _Y), axis=-1)
            return of_each_board(bits, lines.dtype)

        is_minus = modules["taps"] < 0
        minus = as_bits(is_minus)
        used = as_bits(modules["taps"] != 0)
        minus_taps = tf.reduce_sum(tf.cast(is_minus, tf.int16), axis=-1)
        needed = of_each_board(modules["threshold"] + minus_taps, tf.int16)

        def add_line(place: Tensor, count: Tensor, lowest: Tensor, highest: Tensor) -> Any:
            fires = _count((lines[place] ^ minus) & used) >= needed
            index = tf.cast(place, tf.int16)
            lowest = tf.where(fires & (count == 0), index, lowest)
            highest = tf.where(fires, index, highest)
            return place + 1, count + tf.cast(fires, tf.int16), lowest, highest

        nothing = tf.zeros((needed.shape[0], rows.shape[1]), tf.int16)
        start = 0, nothing, nothing, nothing
        _, count, lowest, highest = tf.while_loop(
            lambda place, *_: place < lines.shape[0], add_line, start
        )
        is_midpoint = of_each_board(modules["output"] == int(g.Output.MIDPOINT), tf.bool)
        halves = tf.where(is_midpoint, lowest + highest, 2 * count)
        return tf.cast(halves, tf.float32) / 2


class PackedSquares(keras.layers.Layer):  # type: ignore[misc]
    """A layer of square filters with no flip, and a loop of one direction or none."""

    def __init__(self, direction: int | None) -> None:
        super().__init__(autocast=False)
        self._direction = direction

    def call(self, rows: Tensor, modules: Modules) -> Tensor:
        """Return the outputs [channel, board] of one network on rows [row, board]."""
        framed = tf.pad(2 * rows, ((1, 1), (0, 0)))
        ends = modules["end_padding"] * g.SOLID_ROW
        sides = modules["side_padding"] * g.SIDE_CELLS
        inversion = (1 - modules["counted"]) * FULL_ROW

        def row_of(step: Tensor) -> Tensor:
            """Rows are met in the direction of the walk. A step past the last stays there."""
            step = tf.minimum(step, ROWS - 1)
            return step if self._direction == g.UP else ROWS - 1 - step

        def firing_in(y: Tensor) -> Tensor:
            cells = []
            for near_y in (y + 1, y, y - 1):
                is_end = (near_y < 0) | (near_y >= ROWS)
                padded = framed[near_y + 1] + tf.where(is_end, ends, sides)
                cells += [_bits.right_shift(padded, from_the_left) for from_the_left in range(3)]
            return _firing(cells, modules)

        def add_row(step: Tensor, firing: Tensor, total: Tensor, planes: list[Tensor]) -> Any:
            path = rows[row_of(step)] ^ inversion
            output, planes = self._output_of_row(firing, path, planes)
            return step + 1, firing_in(row_of(step + 1)), total + output, planes

        firing = firing_in(row_of(0))
        nothing = tf.zeros_like(firing)
        start = 0, firing, nothing, [nothing] * ROWS.bit_length()
        _, _, total, _ = tf.while_loop(lambda step, *_: step < ROWS, add_row, start)
        return tf.cast(total, tf.float32)

    def _output_of_row(
        self, firing: Tensor, path: Tensor, planes: list[Tensor]
    ) -> tuple[Tensor, list[Tensor]]:
        """Return what a row adds, and the new `planes`, which count the walkers in each column."""
        if self._direction is None:
            return _count(firing), planes
        if self._direction in (g.UP, g.DOWN):
            planes = [plane & path for plane in _incremented(planes, firing)]
            return sum(_count(each) * 2**bit for bit, each in enumerate(planes)), planes
        walked = 0
        walkers = firing & path
        for _ in range(WIDTH):
            walked += _count(walkers)
            moved = 2 * walkers if self._direction == g.RIGHT else _bits.right_shift(walkers, 1)
            walkers = moved & path
        return walked, planes
