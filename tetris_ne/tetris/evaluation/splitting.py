"""Splitting by weighted ensemble (Huber and Kim 1996), to count deaths too rare to wait for.

Many games run side by side, each with a weight, and start again when they die. Every few pieces
they are resampled: a dangerous board is copied and its weight shared, and safe boards are merged.
Weighted lines over weighted deaths is then the mean score of a game.
"""

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.streams import game_keys
from tetris_ne.tetris.engine.backend import Backend
from tetris_ne.tetris.evaluation.resample import LEVELS, end_round
from tetris_ne.tetris.game.games import new_games
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.workers.pool import OnPieces

ROUND = 3  # pieces between resamplings
_ROUNDS_PER_DRAW = 32
_SETTLING_PIECES_PER_SQUARED_ROW = 0.75
_FLOAT_BITS = 53


def settling_rounds(rules: Rules) -> int:
    """Return the rounds from empty boards until deaths come at about their steady rate."""
    return int(_SETTLING_PIECES_PER_SQUARED_ROW * rules.height**2) // ROUND


class Ensemble:
    """Each player's weighted games. `games` and `weights` are [player, game]."""

    def __init__(self, *, players: int, size: int, seed: int) -> None:
        self.games = new_games(np.zeros(size, np.uint64), stop=ROUND, players=players)
        self.weights = np.full(self.games.shape, 1 / size)
        self.rounds = 0
        self._seed = seed
        self._keys: Array = np.empty(0)  # [round of this draw, game]
        self._offsets: Floats = np.empty(0)  # [round of this draw, level]

    def play_round(self, backend: Backend, rules: Rules, on_pieces: OnPieces) -> Floats:
        """Play one more round, and return its weighted lines and deaths, as [2, player]."""
        turn = self.rounds % _ROUNDS_PER_DRAW
        if turn == 0:
            self._draw()
        self.games["key"] = self._keys[turn]
        backend.advance(self.games, rules, on_pieces, restart=True)
        self.rounds += 1
        flows = [
            end_round(games, weights, self._offsets[turn], rules.width)
            for games, weights in zip(self.games, self.weights, strict=True)
        ]
        return np.array(flows).T

    def _draw(self) -> None:
        """Draw new pieces for every game, so that copies part ways, and numbers for resampling."""
        size = self.games.shape[1]
        per_round = size + LEVELS
        counters = self.rounds * per_round + np.arange(_ROUNDS_PER_DRAW * per_round)
        draws = game_keys(self._seed, counters).reshape(_ROUNDS_PER_DRAW, per_round)
        self._keys = draws[:, :size]
        # The top bits of each, as a float from 0 to 1.
        self._offsets = (draws[:, size:] >> np.uint64(64 - _FLOAT_BITS)) / 2.0**_FLOAT_BITS
