"""Splitting by weighted ensemble (Huber and Kim 1996), to count deaths too rare to wait for.

Many games run side by side, each with a weight, and start again when they die. Every few pieces
they are resampled: a dangerous board is copied and its weight shared, and safe boards are merged.
Weighted lines over weighted deaths is then the mean score of a game.
"""

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.engine.games import Backend, Pulse, new_games
from tetris_ne.engine.resample import LEVELS, resample
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import game_keys

ROUND = 3  # pieces between resamplings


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

    def play_round(self, backend: Backend, rules: Rules, pulse: Pulse) -> tuple[Floats, Floats]:
        """The weighted lines and deaths of each player in one more round."""
        games, size = self.games, self.games.shape[1]
        draws = game_keys(self._seed, np.arange(size + LEVELS) + self.rounds * (size + LEVELS))
        games["key"] = draws[:size]
        games["drawn"] = games["lines"] = games["deaths"] = 0
        backend.advance(games, rules, True, pulse)
        lines = (self.weights * games["lines"]).sum(axis=1)
        deaths = (self.weights * games["deaths"]).sum(axis=1)
        offsets = (draws[size:] >> np.uint64(11)) / 2.0**53
        for player, own in enumerate(games):
            parents, self.weights[player] = resample(own, self.weights[player], offsets)
            own["rows"] = own["rows"][parents]
        self.rounds += 1
        return lines, deaths
