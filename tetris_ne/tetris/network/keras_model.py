"""The network's definition in Keras: plain convolutions, against which the fast forms are tested.

Modules are an input, so one graph serves every genome.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.method.networks.tf_import import keras, tf
from tetris_ne.tetris.game.pieces import ROWS
from tetris_ne.tetris.network import convolutions
from tetris_ne.tetris.network.convolutions import Modules, Tensor
from tetris_ne.tetris.network.genes import (
    COLUMN,
    INPUT_COUNT,
    MODULE,
    MOST_TAPS,
    ROW,
    SQUARE,
    Output,
)

# Boards come in groups of 17, since a piece has 9, 17 or 34 placements.
GROUP = 17
# Modules go through in blocks of one size, so that XLA compiles once and the data stays in cache.
_BLOCK = 64
_FIELDS = [name for name in MODULE.names or () if name not in ("weight", "taps")]
_COLUMNS = len(_FIELDS) + MOST_TAPS


def as_table(modules: Array) -> Array:
    """Return MODULE records as the model takes them, int32 [module, field]."""
    table = np.concatenate([*(modules[name][..., None] for name in _FIELDS), modules["taps"]], -1)
    return table.astype(np.int32)


def fields(table: Tensor) -> Modules:
    """Return the columns of such a table by name."""
    named = {name: table[..., index] for index, name in enumerate(_FIELDS)}
    return named | {"taps": table[..., len(_FIELDS) :]}


class GenericModules(keras.layers.Layer):  # type: ignore[misc]
    """A layer of the modules of one shape and output rule."""

    def __init__(
        self, name: str, shape: int, outputs: set[Output], rule: Callable[..., Tensor]
    ) -> None:
        super().__init__(name=name, autocast=False)
        self._shape = shape
        self._outputs = tuple(sorted(map(int, outputs)))
        self._rule = rule

    def compute_output_shape(self, *_: Any) -> tuple[None, None, int]:
        """Return the shape [group, module, placement]."""
        return None, None, GROUP

    def call(self, inputs: list[Tensor]) -> Tensor:
        """Return the outputs on some groups of boards, and 0 for modules of other kinds."""
        boards, table = inputs
        modules = fields(table)
        has_rule = tf.reduce_any(modules["output"][..., None] == self._outputs, axis=-1)
        mine = tf.cast(tf.where((modules["shape"] == self._shape) & has_rule), tf.int32)
        count = tf.shape(mine)[0]
        blocks = tf.reshape(tf.pad(mine, ((0, -count % _BLOCK), (0, 0))), (-1, _BLOCK, 2))

        def block_outputs(block: Tensor) -> Tensor:
            own = fields(tf.gather_nd(table, block))
            read = tf.gather_nd(boards, tf.stack([block[:, 0], own["input"]], axis=1))
            return tf.transpose(self._rule(tf.transpose(read, (1, 2, 0)), own))

        signature = tf.TensorSpec((_BLOCK, GROUP), tf.float32)
        outputs = tf.map_fn(block_outputs, blocks, fn_output_signature=signature)
        shape = tf.concat([tf.shape(table)[:2], [GROUP]], axis=0)
        return tf.scatter_nd(mine, tf.reshape(outputs, (-1, GROUP))[:count], shape)


def build_model() -> Any:
    """Build the model from boards, a table of modules and weights to outputs and scores."""
    boards = keras.Input((INPUT_COUNT, GROUP, ROWS), dtype="int32", name="boards")
    table = keras.Input((None, _COLUMNS), dtype="int32", name="modules")
    weights = keras.Input((None,), dtype="float64", name="weights")
    lines = {Output.COUNT, Output.MIDPOINT}
    layers = (
        GenericModules("rows", ROW, lines, convolutions.row_outputs),
        GenericModules("columns", COLUMN, lines, convolutions.column_outputs),
        GenericModules("squares", SQUARE, {Output.COUNT, Output.FLIP}, convolutions.square_outputs),
        GenericModules("mirrors", SQUARE, {Output.FLIP}, convolutions.mirror_outputs),
        GenericModules("loops", SQUARE, {Output.LOOP}, convolutions.loop_outputs),
    )
    outputs = keras.layers.Add(dtype="float64")([layer([boards, table]) for layer in layers])
    scores = keras.layers.Lambda(
        lambda pair: tf.reduce_sum(pair[0] * pair[1][..., None], axis=1),
        output_shape=(GROUP,),
        dtype="float64",
        name="weighted_sum",
    )([outputs, weights])
    return keras.Model([boards, table, weights], [outputs, scores])


@functools.cache
def traced_model() -> Any:
    """Return the model as one TensorFlow graph, which is traced once."""
    model = build_model()
    signature = [tf.TensorSpec(each.shape, each.dtype) for each in model.inputs]
    traced = tf.function(lambda *inputs: model(list(inputs)), autograph=False)
    return traced.get_concrete_function(*signature)
