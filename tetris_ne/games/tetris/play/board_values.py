"""A player that looks up what each board of a small game is worth, and its backend."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from tetris_ne.games.tetris.network.genes import AFTER, LOCKED
from tetris_ne.games.tetris.play.stepped import play
from tetris_ne.games.tetris.rules.afterstates import Afterstates
from tetris_ne.games.tetris.rules.pieces import ROWS
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves

# Its outputs, which add up to its score.
OUTPUTS = ("lines cleared", "lines still to come")


def packed(rows: Array, rules: Rules) -> Array:
    """Return boards [..., row] of at most 63 cells as int64, with each row above the last."""
    shifts = rules.width * np.arange(rules.height)
    boards: Array = (rows[..., : rules.height].astype(np.int64) << shifts).sum(axis=-1)
    return boards


def unpacked(boards: Array, rules: Rules) -> Array:
    """Return packed boards, [board], as [board, row]."""
    rows = np.zeros((len(boards), ROWS), np.uint16)
    shifts = rules.width * np.arange(rules.height)
    rows[:, : rules.height] = boards[:, None] >> shifts & rules.full_row
    return rows


@dataclass(frozen=True, eq=False)
class BoardValues:
    """The mean lines still to come on each board of a solved game.

    As a player, it takes the placement whose lines and whose board add up to the most.
    """

    rules: Rules
    boards: Array  # packed, in rising order, so that the empty one is first
    lines: Floats  # before the next piece is known

    def of(self, rows: Array) -> Floats:
        """Return the values of boards [..., row], which must be among those that were solved."""
        return self.lines[np.searchsorted(self.boards, packed(rows, self.rules))]


class ValuesBackend:
    """The backend that plays one BoardValues, in the game that they were solved for."""

    batch: ClassVar[int] = 1024

    def __init__(self, players: Sequence[Any]) -> None:
        (values,) = players
        assert isinstance(values, BoardValues)
        self._values = values

    def advance(self, games: Array, rules: Rules, on_moves: OnMoves, restart: bool = False) -> None:
        """Play the games [player, game] in place, each to its `stop` or its end."""
        play(self, games, rules, restart, on_moves)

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
