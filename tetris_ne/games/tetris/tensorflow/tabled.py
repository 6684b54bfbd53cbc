"""Whole networks as a Keras layer whose cost hardly grows with their modules.

All square modules on one input add up to a table over the 512 neighbourhoods, with variants at the
edges, and to one more table for each direction of a loop, to be multiplied by the length of the
run that the loop would walk. The layer sweeps over the rows of many boards, from the floor up.
"""

from typing import Any

import numpy as np

from tetris_ne.games.tetris.network import genes as g
from tetris_ne.games.tetris.rules.pieces import FULL_ROW, ROWS, WIDTH
from tetris_ne.support.arrays import Array
from tetris_ne.support.tensorflow import keras, tf

Tensor = Any
_bits = tf.bitwise
_PLAIN = 4  # the table of the modules without a loop, after those of the four directions
# At the start, in the middle or at the end of a row, and likewise of a column.
_VARIANTS = 9
_CODES = 512
_ENTRIES = _VARIANTS * _CODES
_CENTRE_TAP = 4
_X = np.arange(WIDTH, dtype=np.int32)[:, None]
_COLUMN_VARIANTS = np.array([0] + [1] * (WIDTH - 2) + [2], np.int32)[:, None]


def _neighbourhoods() -> Array:
    """Return whether a tap reads a filled cell, the sides or the ends, as [entry, tap, kind]."""
    end, side, code, tap = np.indices((3, 3, _CODES, g.SQUARE_TAPS))
    dy = 2 - tap // 3
    dx = tap % 3
    in_ends = (end == dy) & (dy != 1)
    in_sides = (side == dx) & (dx != 1) & ~in_ends
    has_bit = (code >> (3 * dy + dx)) & 1 == 1
    filled = has_bit & ~in_ends & ~in_sides
    kinds = np.stack([filled, in_sides, in_ends], axis=-1)
    return kinds.reshape(_ENTRIES, g.SQUARE_TAPS, -1).astype(np.float32)


_NEIGHBOURHOODS = _neighbourhoods()


def square_tables(modules: Array) -> Array:
    """Return the weighted tables [direction or plain, entry] of MODULE records of squares."""
    taps = modules["taps"][:, : g.SQUARE_TAPS]
    mirrored = g.mirrored_taps(modules)
    values = np.column_stack(
        [np.ones(len(modules)), modules["side_padding"], modules["end_padding"]]
    )

    def fires(image: Array) -> Array:
        reads = image.reshape(-1, g.SQUARE_TAPS, 1) * values[:, None]
        sums = np.tensordot(reads.astype(np.float32), _NEIGHBOURHOODS, axes=([1, 2], [1, 2]))
        found: Array = sums >= modules["threshold"][:, None]
        return found

    is_loop = modules["output"][:, None] == g.Output.LOOP
    is_flip = modules["output"][:, None] == g.Output.FLIP
    walks = _NEIGHBOURHOODS[:, _CENTRE_TAP, 0] == modules["counted"][:, None]
    counts = (fires(taps) & (walks | ~is_loop)).astype(float)
    counts += fires(mirrored) & is_flip
    tables = np.where(is_loop[:, 0], modules["direction"], _PLAIN)
    is_in_table = np.arange(_PLAIN + 1)[:, None] == tables
    summed: Array = (is_in_table * modules["weight"]) @ counts
    return summed


def _sideways_runs(direction: int) -> Array:
    """Return how far a walk goes over cells like its first, by row of bits and column."""
    cells = np.arange(FULL_ROW + 1)[:, None] >> np.arange(WIDTH) & 1
    runs = np.ones(cells.shape)
    behind = -1 if direction == g.LEFT else 1
    for x in range(1, WIDTH) if direction == g.LEFT else range(WIDTH - 2, -1, -1):
        runs[:, x] += runs[:, x + behind] * (cells[:, x] == cells[:, x + behind])
    return runs.ravel()


class TabledSquares(keras.layers.Layer):  # type: ignore[misc]
    """A layer that scores boards by the tables of `square_tables`."""

    def __init__(self, sideways: bool) -> None:
        super().__init__(autocast=False)
        self._sideways = {way: _sideways_runs(way) for way in (g.LEFT, g.RIGHT) if sideways}

    def call(self, inputs: list[Tensor]) -> Tensor:
        """Return the worth [board] from rows [row, board], each board's table, and the tables."""
        rows, owners, tables = inputs
        # Two rows above, since the last step looks one row ahead.
        padded = tf.pad(2 * rows, ((1, 2), (0, 0)))
        flat = tf.reshape(tables, [-1])
        first_entries = owners * ((_PLAIN + 1) * _ENTRIES) + _CODES * _COLUMN_VARIANTS

        def entries_of_row(y: Tensor, entries_below: Tensor) -> Tensor:
            """A neighbourhood is the upper two rows of the one below it, and a new row."""
            above = _bits.right_shift(padded[y + 2], _X) & 0b111
            codes = (_bits.right_shift(entries_below, 3) & 0o77) + 64 * above
            end = tf.cast(y > 0, tf.int32) + tf.cast(y == ROWS - 1, tf.int32)
            return first_entries + 3 * _CODES * end + codes

        def add_row(
            y: Tensor, entries: Tensor, worth: Tensor, down: Tensor, up: Tensor
        ) -> tuple[Tensor, ...]:
            """`down` is each column's run so far. `up` is what its walkers pay for each cell.

            The `entries` come from the step before. Otherwise XLA would compute them within each
            look-up, where it uses no vectors.
            """

            def look_up(table: int) -> Tensor:
                return tf.gather(flat, entries + table * _ENTRIES)

            below_against_centre = entries ^ _bits.right_shift(entries, 3)
            continues = tf.cast(below_against_centre & 0b010 == 0, tf.float64)
            down = down * continues + 1
            up = up * continues + look_up(g.UP)
            worth += look_up(_PLAIN) + down * look_up(g.DOWN) + up
            for way, runs in self._sideways.items():
                worth += tf.gather(runs, rows[y] * WIDTH + _X) * look_up(way)
            return y + 1, entries_of_row(y + 1, entries), worth, down, up

        # Above the highest stack every board sees empty cells, so those rows share their entries.
        is_used = tf.reduce_max(rows, axis=1) > 0
        ends = tf.where(is_used, np.arange(ROWS, dtype=np.int32) + 2, 1)
        top = tf.minimum(tf.reduce_max(ends), ROWS)
        nothing = tf.zeros((WIDTH, rows.shape[1]), tf.float64)
        under_the_floor = entries_of_row(-1, 0)
        start = 0, entries_of_row(0, under_the_floor), nothing, nothing, nothing
        _, _, worth, down, up = tf.while_loop(lambda y, *_: y < top, add_row, start)
        return tf.reduce_sum(worth + self._empty_rows(top, tables, owners, down, up), axis=0)

    def _empty_rows(
        self, top: Tensor, tables: Tensor, owners: Tensor, down: Tensor, up: Tensor
    ) -> Tensor:
        """Return the worth, [column, board], of the rows from `top` up, given the runs that enter
        them.
        """
        y = np.arange(ROWS)
        entries = _CODES * (_COLUMN_VARIANTS + 3 * (1 + (y == ROWS - 1)))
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
        alone = tf.gather(tf.transpose(alone), owners, axis=1)
        per_cell_below = tf.gather(tf.transpose(per_cell_below), owners, axis=1)
        return alone + per_cell_below * down + up * (ROWS - start)
