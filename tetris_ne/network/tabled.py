"""Whole networks as a Keras layer whose cost hardly grows with their modules.

All square modules on one input add up to a table over the 512 neighbourhoods, with variants at the
edges, and to one more table for each direction of a loop, to be multiplied by the length of the
run that the loop would walk. The layer sweeps over the rows of many boards, from the floor up.
"""

from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.game.pieces import FULL_ROW, ROWS, WIDTH
from tetris_ne.network import genes as g
from tetris_ne.network.tf_import import keras, tf

Tensor = Any
_bits = tf.bitwise
_PLAIN = 4  # the table of the modules without a loop, after those of the four directions
# At the start, in the middle or at the end of a row, and likewise of a column.
_VARIANTS = 9
_ENTRIES = _VARIANTS * 512
_X = np.arange(WIDTH, dtype=np.int32)[:, None]
_COLUMN_VARIANTS = np.array([0] + [1] * (WIDTH - 2) + [2], np.int32)[:, None]


def _neighbourhoods() -> Array:
    """[entry, 9 taps, kind of cell]: whether a tap reads a filled cell, the sides, or the ends."""
    end, side, code, tap = np.indices((3, 3, 512, 9))
    dy, dx = 2 - tap // 3, tap % 3
    in_ends = (end == dy) & (dy != 1)
    in_sides = (side == dx) & (dx != 1) & ~in_ends
    filled = (code >> 3 * dy + dx & 1 == 1) & ~in_ends & ~in_sides
    return np.stack([filled, in_sides, in_ends], axis=-1).reshape(_ENTRIES, 9, 3).astype(np.float32)


_NEIGHBOURHOODS = _neighbourhoods()


def square_tables(modules: Array) -> Array:
    """From MODULE records of square filters to [direction or plain, entry], with their weights."""
    taps, mirrored = modules["taps"][:, :9], g.mirrored_taps(modules)
    values = np.column_stack(
        [np.ones(len(modules)), modules["side_padding"], modules["end_padding"]]
    )

    def fires(image: Array) -> Array:
        reads = (image.reshape(-1, 9, 1) * values[:, None]).astype(np.float32)
        found: Array = (
            reads.reshape(-1, 27) @ _NEIGHBOURHOODS.reshape(-1, 27).T
            >= modules["threshold"][:, None]
        )
        return found

    is_loop, is_flip = (
        modules["output"][:, None] == rule for rule in (g.Output.LOOP, g.Output.FLIP)
    )
    walks = _NEIGHBOURHOODS[:, 4, 0] == modules["counted"][:, None]
    counts = (fires(taps) & (walks | ~is_loop)).astype(float) + (fires(mirrored) & is_flip)
    tables = np.where(is_loop[:, 0], modules["direction"], _PLAIN)
    summed: Array = ((np.arange(_PLAIN + 1)[:, None] == tables) * modules["weight"]) @ counts
    return summed


def _sideways_runs(direction: int) -> Array:
    """[row of bits, column]: how far a walk from that cell goes over cells like it."""
    cells = np.arange(FULL_ROW + 1)[:, None] >> np.arange(WIDTH) & 1
    runs, behind = np.ones(cells.shape), -1 if direction == g.LEFT else 1
    for x in range(1, WIDTH) if direction == g.LEFT else range(WIDTH - 2, -1, -1):
        runs[:, x] += runs[:, x + behind] * (cells[:, x] == cells[:, x + behind])
    return runs.ravel()


class TabledSquares(keras.layers.Layer):  # type: ignore[misc]
    """From rows [row, board], each board's table and the tables [table, 5, entry] to [board]."""

    def __init__(self, sideways: bool) -> None:
        super().__init__(autocast=False)
        self._sideways = {way: _sideways_runs(way) for way in (g.LEFT, g.RIGHT) if sideways}

    def call(self, inputs: list[Tensor]) -> Tensor:
        rows, owners, tables = inputs
        padded, flat = tf.pad(2 * rows, ((1, 1), (0, 0))), tf.reshape(tables, [-1])
        first_entries = owners * ((_PLAIN + 1) * _ENTRIES) + 512 * _COLUMN_VARIANTS

        def add_row(y: Tensor, worth: Tensor, down: Tensor, up: Tensor) -> tuple[Tensor, ...]:
            """`down` is each column's run so far. `up` is what its walkers pay for each cell."""
            below, level, above = (_bits.right_shift(padded[y + k], _X) & 7 for k in range(3))
            end = tf.cast(y > 0, tf.int32) + tf.cast(y == ROWS - 1, tf.int32)
            entries = first_entries + 3 * 512 * end + below + 8 * level + 64 * above

            def look_up(table: int) -> Tensor:
                return tf.gather(flat, entries + table * _ENTRIES)

            continues = tf.cast((below ^ level) & 2 == 0, tf.float64)
            down, up = down * continues + 1, up * continues + look_up(g.UP)
            worth += look_up(_PLAIN) + down * look_up(g.DOWN) + up
            for way, runs in self._sideways.items():
                worth += tf.gather(runs, rows[y] * WIDTH + _X) * look_up(way)
            return y + 1, worth, down, up

        # Above the highest stack every board sees empty cells, so those rows share their entries.
        tops = tf.reduce_max(rows, axis=1) > 0
        top = tf.minimum(
            tf.reduce_max(tf.where(tops, np.arange(ROWS, dtype=np.int32) + 2, 1)), ROWS
        )
        nothing = tf.zeros((WIDTH, rows.shape[1]), tf.float64)
        _, worth, down, up = tf.while_loop(
            lambda y, *_: y < top, add_row, (0, nothing, nothing, nothing)
        )
        return tf.reduce_sum(worth + self._empty_rows(top, tables, owners, down, up), axis=0)

    def _empty_rows(
        self, top: Tensor, tables: Tensor, owners: Tensor, down: Tensor, up: Tensor
    ) -> Tensor:
        """The worth, [column, board], of the rows from `top` up, given the runs that enter them."""
        y = np.arange(ROWS)
        entries = 512 * (_COLUMN_VARIANTS + 3 * (1 + (y == ROWS - 1)))
        worth = tf.gather(tables, entries, axis=2)  # [table, direction, column, row]
        start = tf.cast(top, tf.float64)
        worth *= tf.cast(y >= start, tf.float64)
        runs = {
            _PLAIN: 1.0,
            g.DOWN: y - start + 1,
            g.UP: ROWS - y,
            g.LEFT: _X + 1,
            g.RIGHT: WIDTH - _X,
        }
        alone = sum(tf.reduce_sum(worth[:, way] * run, axis=-1) for way, run in runs.items())
        per_cell_below = tf.reduce_sum(worth[:, g.DOWN], axis=-1)
        alone, per_cell_below = (
            tf.gather(tf.transpose(each), owners, axis=1) for each in (alone, per_cell_below)
        )
        return alone + per_cell_below * down + up * (ROWS - start)
