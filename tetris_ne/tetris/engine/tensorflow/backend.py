"""The TensorFlow backend: NumPy makes the afterstates of many games, and Keras scores them."""

import functools
from collections.abc import Sequence

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.errors import InputError
from tetris_ne.tetris.engine.backend import Player
from tetris_ne.tetris.engine.stepped.play import play
from tetris_ne.tetris.engine.tensorflow.outputs import module_outputs
from tetris_ne.tetris.engine.tensorflow.scores import Scores
from tetris_ne.tetris.game.batch import afterstates, with_walls
from tetris_ne.tetris.game.pieces import FIRST_PLACEMENTS, PLACEMENT_COUNT
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.network.genes import decode
from tetris_ne.workers.pool import OnPieces


class TensorFlowBackend:
    """The backend that scores the placements of many players and games in one TensorFlow call."""

    batch = 256

    def __init__(self, players: Sequence[Player]) -> None:
        self._networks = [decode(player) for player in players if isinstance(player, np.ndarray)]
        if len(self._networks) < len(players):
            raise InputError("a baseline is not a network, so it needs --backend compiled")

    @functools.cached_property
    def _tables(self) -> Scores:
        return Scores(self._networks)

    def advance(
        self, games: Array, rules: Rules, on_pieces: OnPieces, restart: bool = False
    ) -> None:
        """Play the games [player, game] in place, each to its `stop` or its end."""
        play(self._tables, games, rules, restart, on_pieces)

    def scores(self, rows: Array, rules: Rules) -> Floats:
        """Return the score of every placement of every piece, [board, placement]."""
        coming = np.flatnonzero(rules.odds)
        after = afterstates(np.tile(rows, (len(coming), 1)), coming.repeat(len(rows)), rules)
        by_slot = self._tables.of_afterstates(np.zeros(len(after.legal), int), after, rules)
        scores = np.full((len(rows), PLACEMENT_COUNT), -np.inf)
        for piece, own in zip(coming, np.split(by_slot, len(coming)), strict=True):
            first, end = FIRST_PLACEMENTS[piece : piece + 2]
            scores[:, first:end] = own[:, : end - first]
        return scores

    def outputs(self, boards: Array, rules: Rules) -> Array:
        """Return the first network's outputs, [module, placement]."""
        return module_outputs(self._networks[0], with_walls(boards, rules))
