"""The scores of afterstates under several networks at once, by the tabled Keras layers."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.networks.tf_import import tf
from tetris_ne.tetris.engine.tensorflow.outputs import packed_outputs
from tetris_ne.tetris.game.batch import LONE_PIECES, Afterstates
from tetris_ne.tetris.game.pieces import FULL_ROW, ROWS
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.network import genes as g
from tetris_ne.tetris.network.keras_model import as_table, fields
from tetris_ne.tetris.network.packed import PackedLines
from tetris_ne.tetris.network.tabled import TabledSquares, square_tables

# XLA compiles for each shape, so boards go through in blocks of these sizes.
_BLOCKS = (512, 2048, 6144)
_MOST_PADDING = 1.5  # a block's size over the boards in it
_CHANNELS = 8  # and the filters that no table has, in multiples of this
# Where no line clears s′ is s″, and the sum of their tables serves. It takes the place of s′ − s.
_BOTH = g.PIECE


@functools.cache
def _model(sideways: bool) -> Callable[..., Any]:
    squares = TabledSquares(sideways)
    lines = {shape: PackedLines(shape) for shape in (g.ROW, g.COLUMN)}

    def worth(rows: Any, owners: Any, tables: Any, row_tables: Any, untabled: Any) -> Any:
        wide = tf.cast(rows, tf.int32)
        by_row = tf.gather(tf.reshape(row_tables, [-1]), owners * (FULL_ROW + 1) + wide)
        total = squares([wide, owners, tables]) + tf.reduce_sum(by_row, axis=0)
        for shape, (table, weights) in untabled.items():
            outputs = lines[shape](rows, modules=fields(tf.cast(table, tf.int16)), owners=owners)
            weighted = tf.cast(outputs, tf.float64) * tf.gather(weights, owners, axis=1)
            total += tf.reduce_sum(weighted, axis=0)
        return total

    compiled: Callable[..., Any] = tf.function(worth, jit_compile=True, autograph=False)
    return compiled


def _counts_rows(modules: Array) -> Array:
    found: Array = (modules["shape"] == g.ROW) & (modules["output"] == g.Output.COUNT)
    return found


def _row_table(modules: Array) -> Floats:
    """Return what each of the 1,024 rows is worth to filters that count rows."""
    cells = np.arange(FULL_ROW + 1)[:, None] >> np.arange(ROWS) & 1
    table: Floats = (cells @ modules["taps"].T >= modules["threshold"]) @ modules["weight"]
    return table


def _untabled(parts: list[Array]) -> dict[int, tuple[Array, Floats]]:
    """Return by shape the fields and weights, [channel, part], of the filters that no table has."""
    by_shape = {}
    for shape in (g.ROW, g.COLUMN):
        lines = [part[(part["shape"] == shape) & ~_counts_rows(part)] for part in parts]
        most = max(map(len, lines))
        if not most:
            continue
        modules = np.zeros((_CHANNELS * math.ceil(most / _CHANNELS), len(parts)), g.MODULE)
        for place, own in enumerate(lines):
            modules[: len(own), place] = own
        by_shape[shape] = as_table(modules), modules["weight"]
    return by_shape


def _piece_table(modules: Array) -> Floats:
    """Return what each of the lone pieces is worth."""
    boards = np.repeat(LONE_PIECES[:, None], g.INPUT_COUNT, axis=1)
    table: Floats = modules["weight"] @ packed_outputs(modules, boards)
    return table


class Scores:
    """The tables of some networks, by which boards are scored."""

    def __init__(self, networks: list[Array]) -> None:
        """Each of `networks` is an array of MODULE records."""
        acting = [each[g.can_vary(each) & (each["weight"] != 0)] for each in networks]
        self._of_pieces = np.array(
            [_piece_table(each[each["input"] == g.PIECE]) for each in acting]
        )
        # For each network, the modules that read either board, those on s′, and those on s″.
        parts = []
        for modules in acting:
            parts.append(modules[modules["input"] != g.PIECE])
            parts.append(modules[modules["input"] == g.LOCKED])
            parts.append(modules[modules["input"] == g.AFTER])
        tables = np.array([square_tables(part[part["shape"] == g.SQUARE]) for part in parts])
        row_tables = np.array([_row_table(part[_counts_rows(part)]) for part in parts])
        arrays = tables, row_tables, _untabled(parts)
        self._constants = tf.nest.map_structure(tf.constant, arrays)
        self._model = _model(bool(tables[:, [g.LEFT, g.RIGHT]].any()))

    def _worth(self, rows: Array, owners: Array) -> Floats:
        """Return the worth of boards [board, row], each under one part of one network."""
        worth = np.empty(len(rows))
        start = 0
        while start < len(rows):
            left = len(rows) - start
            fitting = [size for size in _BLOCKS if size < _MOST_PADDING * left]
            size = max(fitting, default=_BLOCKS[0])
            block = np.zeros((ROWS, size), np.int16)
            own = np.zeros(size, np.int32)
            block[:, :left] = rows[start : start + size].T
            own[:left] = owners[start : start + size]
            found = self._model(tf.constant(block), tf.constant(own), *self._constants)
            worth[start : start + size] = found.numpy()[:left]
            start += size
        return worth

    def of_boards(self, players: Array, rows: Array, rules: Rules) -> Floats:
        """Return what boards [board, row] are worth as both s′ and s″, each to its player."""
        return self._worth(rows | rules.walls, g.INPUT_COUNT * players + _BOTH)

    def of_afterstates(self, players: Array, after: Afterstates, rules: Rules) -> Floats:
        """Return the scores [board, slot], and −∞ where a slot is not legal."""
        index, slot = np.nonzero(after.legal)
        owners = players[index]
        clears = np.flatnonzero(after.lines[index, slot])
        parts = g.INPUT_COUNT * owners + _BOTH
        parts[clears] += g.AFTER
        afters = after.boards[index, slot, g.AFTER]
        # Only where a line clears does s′ need a score of its own.
        locked = after.boards[index[clears], slot[clears], g.LOCKED]
        locked_parts = g.INPUT_COUNT * owners[clears] + g.LOCKED
        boards = np.concatenate([afters, locked]) | rules.walls
        worth = self._worth(boards, np.concatenate([parts, locked_parts]))
        worth[clears] += worth[len(index) :]
        scores = np.full(after.legal.shape, -np.inf)
        scores[index, slot] = worth[: len(index)] + self._of_pieces[owners, after.lone[index, slot]]
        return scores
