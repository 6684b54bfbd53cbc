"""The TensorFlow backend: NumPy makes the afterstates of many games, and Keras scores them."""

import functools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tetris_ne.errors import InputError
from tetris_ne.games.tetris.network import genes as g
from tetris_ne.games.tetris.network.genes import decode
from tetris_ne.games.tetris.play.backends import Player
from tetris_ne.games.tetris.play.stepped import Scores
from tetris_ne.games.tetris.rules.afterstates import LONE_PIECES, Afterstates, with_walls
from tetris_ne.games.tetris.rules.pieces import FULL_ROW, ROWS
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.scorings import TETRIS
from tetris_ne.games.tetris.tensorflow.packed import PackedLines, PackedSquares, as_table, fields
from tetris_ne.games.tetris.tensorflow.tabled import TabledSquares, square_tables
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.tensorflow import tf

# XLA compiles for each shape, so boards and modules go through in blocks of set sizes.
_BOARDS = 16384
_FEW_BOARDS = 64
_CHANNELS = 4
_ONE_NETWORK = np.zeros(1, np.int32)
# XLA compiles for each shape, so boards go through in blocks of these sizes.
_BLOCKS = (512, 2048, 6144)
_MOST_PADDING = 1.5  # a block's size over the boards in it
_UNTABLED = 8  # and the filters that no table has, in multiples of this
# Where no line clears s′ is s″, and the sum of their tables serves. It takes the place of s′ − s.
_BOTH = g.PIECE


@functools.cache
def _packed(shape: int, direction: int | None) -> Callable[..., Any]:
    is_square = shape == g.SQUARE
    layer: Any = PackedSquares(direction) if is_square else PackedLines(shape)
    of_lines = {} if is_square else {"owners": _ONE_NETWORK}

    def on_block(rows: Any, table: Any) -> Any:
        return layer(rows, modules=fields(tf.cast(table[:, None], tf.int16)), **of_lines)

    compiled: Callable[..., Any] = tf.function(on_block, jit_compile=True, autograph=False)
    return compiled


def _in_blocks(rows: Array) -> list[Any]:
    """Return boards [board, row] as tensors [row, board], the last filled up with empty boards."""
    size = _BOARDS if len(rows) > _FEW_BOARDS else _FEW_BOARDS
    padded = np.pad(rows, ((0, -len(rows) % size), (0, 0))).view(np.int16)
    return [tf.constant(block.T) for block in padded.reshape(-1, size, ROWS)]


def module_outputs(modules: Array, boards: Array) -> Array:
    """Return float32 [module, placement] for MODULE records on boards [placement, input, row]."""
    channels, owners = g.with_mirror_images(modules)
    groups = defaultdict(list)
    for index, each in enumerate(channels):
        direction = int(each["direction"]) if each["output"] == g.Output.LOOP else None
        groups[each["input"], int(each["shape"]), direction].append(index)
    if not len(boards):
        return np.zeros((len(modules), 0), np.float32)
    blocks = {source: _in_blocks(boards[:, source]) for source in set(modules["input"])}
    outputs = np.zeros((len(modules), len(boards)), np.float32)
    for (source, shape, direction), own in groups.items():
        model = _packed(shape, direction)
        for group in np.split(own, range(_CHANNELS, len(own), _CHANNELS)):
            table = tf.constant(as_table(channels[np.resize(group, _CHANNELS)]))
            found = np.hstack([model(block, table) for block in blocks[source]])
            for channel, own_outputs in zip(group, found, strict=False):
                outputs[owners[channel]] += own_outputs[: len(boards)]
    return outputs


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
        modules = np.zeros((_UNTABLED * math.ceil(most / _UNTABLED), len(parts)), g.MODULE)
        for place, own in enumerate(lines):
            modules[: len(own), place] = own
        by_shape[shape] = as_table(modules), modules["weight"]
    return by_shape


def _piece_table(modules: Array) -> Floats:
    """Return what each of the lone pieces is worth."""
    boards = np.repeat(LONE_PIECES[:, None], g.INPUT_COUNT, axis=1)
    table: Floats = modules["weight"] @ module_outputs(modules, boards)
    return table


class TensorFlowBackend(Scores):
    """The backend that scores the placements of many players and games in one TensorFlow call."""

    def __init__(self, players: Sequence[Player], clears: Floats | None = None) -> None:
        self._clears = np.zeros((len(players), 1 + TETRIS)) if clears is None else clears
        self._networks = [decode(player) for player in players if isinstance(player, np.ndarray)]
        if len(self._networks) < len(players):
            raise InputError("a baseline is not a network, so it needs --backend compiled")

    def outputs(self, boards: Array, rules: Rules) -> Array:
        """Return the first network's outputs, [module, placement]."""
        return module_outputs(self._networks[0], with_walls(boards, rules))

    @functools.cached_property
    def _tables(self) -> "_Tables":
        return _Tables(self._networks)

    def of_boards(self, players: Array, rows: Array, rules: Rules) -> Floats:
        """Return what boards [board, row] are worth as both s′ and s″, each to its player."""
        return self._tables.worth(rows | rules.walls, g.INPUT_COUNT * players + _BOTH)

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
        worth = self._tables.worth(boards, np.concatenate([parts, locked_parts]))
        worth[clears] += worth[len(index) :]
        worth[: len(index)] += self._clears[owners, after.lines[index, slot]]
        scores = np.full(after.legal.shape, -np.inf)
        scores[index, slot] = (
            worth[: len(index)] + self._tables.of_pieces[owners, after.lone[index, slot]]
        )
        return scores


class _Tables:
    """The tables of some networks, by which boards are scored."""

    def __init__(self, networks: list[Array]) -> None:
        """Each of `networks` is an array of MODULE records."""
        acting = [each[g.can_vary(each) & (each["weight"] != 0)] for each in networks]
        self.of_pieces = np.array([_piece_table(each[each["input"] == g.PIECE]) for each in acting])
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

    def worth(self, rows: Array, owners: Array) -> Floats:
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
