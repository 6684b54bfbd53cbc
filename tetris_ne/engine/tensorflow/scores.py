"""The scores of afterstates under several networks at once, by the tabled Keras layers."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.tensorflow.outputs import packed_outputs
from tetris_ne.game.batch import LONE_PIECES, Afterstates
from tetris_ne.game.pieces import FULL_ROW, ROWS
from tetris_ne.network import genes as g
from tetris_ne.network.keras_model import as_table, fields
from tetris_ne.network.packed import PackedLines
from tetris_ne.network.tabled import TabledSquares, square_tables
from tetris_ne.network.tf_import import tf

# XLA compiles for each shape, so boards go through in blocks of these sizes.
_BLOCKS = (512, 2048, 6144)
# Where no line clears s′ is s″, and the sum of their tables serves. It takes the place of s′ − s.
_BOTH = g.PIECE


@functools.cache
def _model(sideways: bool) -> Callable[..., Any]:
    squares, lines = TabledSquares(sideways), PackedLines(autocast=False)

    def worth(
        rows: Any, owners: Any, tables: Any, row_tables: Any, untabled: Any, weights: Any
    ) -> Any:
        wide = tf.cast(rows, tf.int32)
        by_row = tf.gather(tf.reshape(row_tables, [-1]), owners * (FULL_ROW + 1) + wide)
        total = squares([wide, owners, tables]) + tf.reduce_sum(by_row, axis=0)
        if not weights.shape[0]:
            return total
        own = fields(tf.gather(tf.cast(untabled, tf.int16), owners, axis=1))
        outputs = tf.cast(lines(rows[:, None], modules=own), tf.float64)
        return total + tf.reduce_sum(outputs * tf.gather(weights, owners, axis=1), axis=0)

    compiled: Callable[..., Any] = tf.function(worth, jit_compile=True, autograph=False)
    return compiled


def _counts_rows(modules: Array) -> Array:
    found: Array = (modules["shape"] == g.ROW) & (modules["output"] == g.Output.COUNT)
    return found


def _row_table(modules: Array) -> Floats:
    """What each of the 1,024 rows is worth to filters that count rows."""
    cells = np.arange(FULL_ROW + 1)[:, None] >> np.arange(ROWS) & 1
    table: Floats = (cells @ modules["taps"].T >= modules["threshold"]) @ modules["weight"]
    return table


def _piece_table(modules: Array) -> Floats:
    """What each of the lone pieces is worth."""
    boards = np.repeat(LONE_PIECES[:, None], 3, axis=1)
    table: Floats = modules["weight"] @ packed_outputs(modules, boards)
    return table


class Scores:
    def __init__(self, networks: list[Array]) -> None:
        """Of MODULE records."""
        acting = [each[g.can_vary(each) & (each["weight"] != 0)] for each in networks]
        self._of_pieces = np.array(
            [_piece_table(each[each["input"] == g.PIECE]) for each in acting]
        )
        # For each network, the modules that read either board, those on s′, and those on s″.
        parts = [
            each[each["input"] != g.PIECE if source == _BOTH else each["input"] == source]
            for each in acting
            for source in (_BOTH, g.LOCKED, g.AFTER)
        ]
        tables = np.array([square_tables(part[part["shape"] == g.SQUARE]) for part in parts])
        lines = [part[(part["shape"] != g.SQUARE) & ~_counts_rows(part)] for part in parts]
        most = max(map(len, lines))
        # A power of two, so that few shapes are compiled.
        untabled = np.zeros((most and 1 << (most - 1).bit_length(), len(parts)), g.MODULE)
        for place, own in enumerate(lines):
            untabled[: len(own), place] = own
        row_tables = np.array([_row_table(part[_counts_rows(part)]) for part in parts])
        arrays = tables, row_tables, as_table(untabled), untabled["weight"]
        self._constants = tf.nest.map_structure(tf.constant, arrays)
        self._model = _model(bool(tables[:, [g.LEFT, g.RIGHT]].any()))

    def _worth(self, rows: Array, owners: Array) -> Floats:
        """Of boards [board, row], each under one part of one network."""
        worth, start = np.empty(len(rows)), 0
        while (left := len(rows) - start) > 0:
            size = max(each for each in _BLOCKS if each == _BLOCKS[0] or each < 1.5 * left)
            block, own = np.zeros((ROWS, size), np.int16), np.zeros(size, np.int32)
            block[:, :left], own[:left] = rows[start : start + size].T, owners[start : start + size]
            found = self._model(tf.constant(block), tf.constant(own), *self._constants)
            worth[start : start + size], start = found.numpy()[:left], start + size
        return worth

    def of_boards(self, players: Array, rows: Array) -> Floats:
        """What boards [board, row] are worth as both s′ and s″."""
        return self._worth(rows, 3 * players + _BOTH)

    def of_afterstates(self, players: Array, after: Afterstates) -> Floats:
        """[board, slot], and −∞ where the slot is not legal."""
        index, slot = np.nonzero(after.legal)
        owners, clears = players[index], np.flatnonzero(after.lines[index, slot])
        parts = 3 * owners + _BOTH
        parts[clears] += g.AFTER
        rows = (
            after.boards[index, slot, g.AFTER],
            after.boards[index[clears], slot[clears], g.LOCKED],
        )
        worth = self._worth(
            np.concatenate(rows), np.concatenate([parts, 3 * owners[clears] + g.LOCKED])
        )
        worth[clears] += worth[len(index) :]
        scores = np.full(after.legal.shape, -np.inf)
        scores[index, slot] = worth[: len(index)] + self._of_pieces[owners, after.lone[index, slot]]
        return scores
