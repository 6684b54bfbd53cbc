"""The backend of a player that looks up the value of each board."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.tetris.engine.backend import Player
from tetris_ne.tetris.engine.stepped.play import play
from tetris_ne.tetris.game.batch import Afterstates
from tetris_ne.tetris.game.board_values import BoardValues
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.network.genes import AFTER, LOCKED
from tetris_ne.workers.pool import OnPieces

# Its outputs, which add up to its score.
OUTPUTS = ("lines cleared", "lines still to come")


class ValuesBackend:
    """The backend that plays one BoardValues, in the game that they were solved for."""

    batch: ClassVar[int] = 1024

    def __init__(self, players: Sequence[Player]) -> None:
        (values,) = players
        assert isinstance(values, BoardValues)
        self._values = values

    def advance(
        self, games: Array, rules: Rules, on_pieces: OnPieces, restart: bool = False
    ) -> None:
        """Play the games [player, game] in place, each to its `stop` or its end."""
        play(self, games, rules, restart, on_pieces)

    def scores(self, rows: Array, rules: Rules) -> Floats:
        """Raise, since only training asks for these, and only of networks."""
        raise NotImplementedError

    def outputs(self, boards: Array, rules: Rules) -> Array:
        """Return the OUTPUTS of some placements, [output, placement]."""
        cleared = (boards[:, LOCKED] == rules.full_row).sum(axis=1)
        return np.stack([cleared, self._values.of(boards[:, AFTER])])

    def of_afterstates(self, players: Array, after: Afterstates, rules: Rules) -> Floats:
        """Return the scores [board, slot], and −∞ where a slot is not legal."""
        scores = np.full(after.legal.shape, -np.inf)
        to_come = self.of_boards(players, after.boards[after.legal, AFTER], rules)
        scores[after.legal] = after.lines[after.legal] + to_come
        return scores

    def of_boards(self, players: Array, rows: Array, rules: Rules) -> Floats:
        """Return the values of boards [board, row]."""
        return self._values.of(rows)
