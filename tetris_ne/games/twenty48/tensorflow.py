"""A network in stock Keras layers, which load without this package, and a backend that plays it.

Each level k is a picture of the board, with a channel for each relation. Each module, in each
symmetry, is one filter over that whole picture.
"""

import functools
from typing import Any, ClassVar

import numpy as np

from tetris_ne.games.twenty48 import genes as g
from tetris_ne.games.twenty48.genes import RELATION_TO, RELATIONS, members_of
from tetris_ne.games.twenty48.kernel.play import CompiledBackend
from tetris_ne.games.twenty48.lookahead import play
from tetris_ne.games.twenty48.rules import CELLS, LEVELS, SIDE, SYMMETRIES, Rules, levels_of
from tetris_ne.networks.genes import weights_of
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves
from tetris_ne.support.tensorflow import keras, scoring_model, tf

Tensor = Any
ops = keras.ops


def stock_model(genes: Floats, score_type: str = "float64") -> Any:
    """Build a model from afterstates [batch, 4, 4], which hold levels, to scores [batch]."""
    boards = keras.Input((SIDE, SIDE), dtype="float32", name="boards")
    modules = g.decode(genes)
    levels = ops.reshape(boards, (-1, CELLS, 1))

    relation_table = np.eye(RELATIONS)[RELATION_TO.T]  # [level, k, relation]
    relations = _looked_up(levels, relation_table.reshape(LEVELS, -1), "relations")
    by_cell = ops.reshape(relations, (-1, CELLS, LEVELS, RELATIONS))
    pictures = ops.reshape(ops.swapaxes(by_cell, 1, 2), (-1, LEVELS, CELLS * RELATIONS))

    kernel, bias = _filters(modules)
    fires = _step(_dense(pictures, kernel, bias, "filters"))
    firings = ops.sum(ops.reshape(fires, (-1, LEVELS, len(SYMMETRIES), len(modules))), axis=2)

    factor_table = g.factors(modules).reshape(LEVELS, -1) / g.FACTOR_STEPS
    factors = _looked_up(ops.max(levels, axis=1), factor_table, "factors")
    outputs = ops.sum(firings * ops.reshape(factors, (-1, LEVELS, len(modules))), axis=1)

    return scoring_model(boards, outputs, weights_of(genes), score_type, name="twenty48")


def _filters(modules: Array) -> tuple[Array, Array]:
    """Return the kernel and the bias of units that are 1 or more where a module fires."""
    costs = 1.0 - members_of(modules["accepts"])  # [module, cell, relation]
    windows = np.flatnonzero(modules["is_window"])
    anchors = g.WINDOWS[modules["place"][windows], 0]
    costs[windows, anchors] *= CELLS  # more than any threshold forgives
    kernel = -costs[:, SYMMETRIES].transpose(2, 3, 1, 0)  # [cell, relation, symmetry, module]
    bias = np.tile(modules["misses"] + 1, len(SYMMETRIES))
    return kernel.reshape(CELLS * RELATIONS, -1), bias


def _looked_up(levels: Tensor, table: Array, name: str) -> Tensor:
    """Return the row of a table [level, column] for each of some levels [..., 1]."""
    is_at_least = _step(_dense(levels, np.ones((1, LEVELS)), 1 - np.arange(LEVELS), f"to_{name}"))
    return _dense(is_at_least, np.diff(table, axis=0, prepend=0), 0.0, name)


def _step(sums: Tensor) -> Tensor:
    return ops.clip(sums, 0.0, 1.0)  # sums are whole numbers, so this ramp is a step


def _dense(inputs: Tensor, kernel: Array, bias: Array | float, name: str) -> Tensor:
    units = kernel.shape[1]
    # The default initialiser is saved with arguments that older releases of Keras do not know.
    layer = keras.layers.Dense(units, name=name, kernel_initializer="zeros", trainable=False)
    result = layer(inputs)
    layer.set_weights([kernel, np.broadcast_to(bias, units)])
    return result


class TensorFlowBackend(CompiledBackend):
    """The backend whose moves the Keras model chooses, in many games side by side."""

    batch: ClassVar[int] = 32

    @functools.cached_property
    def _models(self) -> list[Any]:
        signature = [tf.TensorSpec((None, SIDE, SIDE), tf.float32)]
        models = (stock_model(np.asarray(genes)) for genes in self._players)
        return [tf.function(model, input_signature=signature, autograph=False) for model in models]

    def advance(self, games: Array, rules: Rules, on_moves: OnMoves) -> None:
        """Play the records of some games, [player, game], until each ends or reaches its `stop`."""
        for model, own in zip(self._models, games, strict=True):
            play(functools.partial(_scores, model), own, rules.lookahead, on_moves)


def _scores(model: Any, boards: Array) -> Floats:
    scores: Floats = model(levels_of(boards).reshape(-1, SIDE, SIDE).astype(np.float32)).numpy()
    return scores
