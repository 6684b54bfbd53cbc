"""The backend whose moves the Keras model chooses, in many games side by side."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.networks.tf_import import tf
from tetris_ne.twenty48.engine.slides import NO_MOVE, all_afterstates, make_moves, next_positions
from tetris_ne.twenty48.game.boards import SIDE, levels_of
from tetris_ne.twenty48.game.games import is_under_way
from tetris_ne.twenty48.game.rules import Rules
from tetris_ne.twenty48.network.stock_model import stock_model
from tetris_ne.workers.pool import OnPieces


class TensorFlowBackend:
    """Some networks as Keras models."""

    batch: ClassVar[int] = 32

    def __init__(self, players: Sequence[Floats]) -> None:
        boards = tf.TensorSpec((None, SIDE, SIDE), tf.float32)
        self._models = [
            tf.function(stock_model(genes), input_signature=[boards], autograph=False)
            for genes in players
        ]

    def advance(self, games: Array, rules: Rules, on_pieces: OnPieces) -> None:
        """Play the records of some games, [player, game], until each ends or reaches its `stop`."""
        for model, own in zip(self._models, games, strict=True):
            while (is_playing := is_under_way(own)).any():
                playing = own[is_playing]
                make_moves(playing, _choices(model, next_positions(playing)))
                own[is_playing] = playing
                on_pieces(len(playing))


def _choices(model: Any, positions: Array) -> Array:
    afterstates, is_legal = all_afterstates(positions)
    levels = levels_of(afterstates).reshape(-1, SIDE, SIDE).astype(np.float32)
    scores = np.where(is_legal, model(levels).numpy().reshape(is_legal.shape), -np.inf)
    return np.where(is_legal.any(axis=1), scores.argmax(axis=1), NO_MOVE)
