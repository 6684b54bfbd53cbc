"""Splitting by weighted ensemble (Huber and Kim 1996), to count deaths too rare to wait for.

Many games run side by side, each with a weight, and start again when they die. Every few pieces
they are resampled: a dangerous board is copied and its weight shared, and safe boards are merged.
Weighted lines over weighted deaths is then the mean score of a game.
"""

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.engine.backend import Backend, OnPieces
from tetris_ne.evaluation.resample import LEVELS, end_round
from tetris_ne.game.games import new_games
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import game_keys

ROUND = 3  # pieces between resamplings
_ROUNDS_PER_DRAW = 32


def settling_rounds(rules: Rules) -> int:
    """Rounds from empty boards until deaths come at about their steady rate."""
    return rules.height**2 * 3 // (4 * ROUND)


class Ensemble:
    """The weighted games of each of a backend's players."""

    def __init__(self, players: int, size: int, seed: int) -> None:
        self.games = new_games(np.zeros(size, np.uint64), ROUND, players)
        self.weights = np.full(self.games.shape, 1 / size)
        self.rounds = 0
        self._seed = seed
        self._keys = self._offsets = np.empty(0)

    def play_round(self, backend: Backend, rules: Rules, on_pieces: OnPieces) -> Floats:
        """The weighted lines and deaths of one more round, as [2, player]."""
        turn = self.rounds % _ROUNDS_PER_DRAW
        if turn == 0:
            self._draw()
        self.games["key"] = self._keys[turn]
        backend.advance(self.games, rules, True, on_pieces)
        self.rounds += 1
        each = zip(self.games, self.weights, strict=True)
        return np.array([end_round(*own, self._offsets[turn]) for own in each]).T

    def _draw(self) -> None:
        """New pieces for every game, so that copies part ways, and numbers for resampling."""
        size = self.games.shape[1]
        counters = np.arange(_ROUNDS_PER_DRAW * (size + LEVELS)) + self.rounds * (size + LEVELS)
        draws = game_keys(self._seed, counters).reshape(_ROUNDS_PER_DRAW, -1)
        self._keys, self._offsets = draws[:, :size], (draws[:, size:] >> np.uint64(11)) / 2.0**53
