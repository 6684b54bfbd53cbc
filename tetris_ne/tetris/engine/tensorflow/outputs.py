"""Module outputs in TensorFlow: by the plain Keras model for a few boards, and packed for many."""

import functools
import threading
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.method.networks.tf_import import tf
from tetris_ne.tetris.game.pieces import ROWS
from tetris_ne.tetris.network import genes as g
from tetris_ne.tetris.network.keras_model import GROUP, as_table, fields, traced_model
from tetris_ne.tetris.network.packed import PackedLines, PackedSquares

# XLA compiles for each shape, so boards and modules go through in blocks of one size.
_BOARDS = 16384
_CHANNELS = 4
_FEW_BOARDS = 64
_ONE_NETWORK = np.zeros(1, np.int32)
TRACING = threading.Lock()


def plain_outputs(modules: Array, boards: Array) -> Array:
    """Return what `module_outputs` does, by the convolutions of the Keras model."""
    padded = np.pad(boards, ((0, -len(boards) % GROUP), (0, 0), (0, 0)))
    groups = padded.reshape(-1, GROUP, g.INPUT_COUNT, ROWS).transpose(0, 2, 1, 3)
    tables = np.repeat(as_table(modules)[None], len(groups), axis=0)
    weights = np.zeros(tables.shape[:2])
    inputs = groups.astype(np.int32), tables, weights
    with TRACING:
        model = traced_model()
    outputs: Array = model(*map(tf.constant, inputs))[0].numpy()
    by_module = outputs.transpose(1, 0, 2).reshape(len(modules), -1)
    return by_module[:, : len(boards)].astype(np.float32)


@functools.cache
def _packed(shape: int, direction: int | None) -> Callable[..., Any]:
    is_square = shape == g.SQUARE
    layer: Any = PackedSquares(direction) if is_square else PackedLines(shape)
    of_lines = {} if is_square else {"owners": _ONE_NETWORK}

    def on_block(rows: Any, table: Any) -> Any:
        return layer(rows, modules=fields(tf.cast(table[:, None], tf.int16)), **of_lines)

    compiled: Callable[..., Any] = tf.function(on_block, jit_compile=True, autograph=False)
    return compiled


def _with_mirror_images(modules: Array) -> tuple[Array, Array]:
    """A flip's mirror image becomes a channel of its own. Also returns each channel's module."""
    flipped = np.flatnonzero(modules["output"] == g.Output.FLIP)
    images = modules[flipped]
    images["taps"][:, : g.SQUARE_TAPS] = g.mirrored_taps(images).reshape(-1, g.SQUARE_TAPS)
    return np.concatenate([modules, images]), np.concatenate([np.arange(len(modules)), flipped])


def _in_blocks(rows: Array) -> list[Any]:
    """Return boards [board, row] as tensors [row, board], the last filled up with empty boards."""
    padded = np.pad(rows, ((0, -len(rows) % _BOARDS), (0, 0))).view(np.int16)
    return [tf.constant(block.T) for block in padded.reshape(-1, _BOARDS, ROWS)]


def packed_outputs(modules: Array, boards: Array) -> Array:
    """Return what `module_outputs` does, by bitwise operations on whole rows."""
    channels, owners = _with_mirror_images(modules)
    groups = defaultdict(list)
    for index, each in enumerate(channels):
        direction = int(each["direction"]) if each["output"] == g.Output.LOOP else None
        groups[each["input"], int(each["shape"]), direction].append(index)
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


def module_outputs(modules: Array, boards: Array) -> Array:
    """Return float32 [module, placement] for MODULE records on boards [placement, input, row]."""
    if not len(boards):
        return np.zeros((len(modules), 0), np.float32)
    if len(boards) <= _FEW_BOARDS:
        return plain_outputs(modules, boards)
    return packed_outputs(modules, boards)
