"""A player that looks up what each board of a small game is worth."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from tetris_ne.games.tetris.network.genes import AFTER, LOCKED
from tetris_ne.games.tetris.play.evaluators import EvaluatorBackend
from tetris_ne.games.tetris.rules.pieces import ROWS
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array, Floats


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

    backend: ClassVar[Any] = EvaluatorBackend
    weights: ClassVar[Floats] = np.ones(2)

    rules: Rules
    boards: Array  # packed, in rising order, so that the empty one is first
    lines: Floats  # before the next piece is known

    def of(self, rows: Array) -> Floats:
        """Return the values of boards [..., row], which must be among those that were solved."""
        return self.lines[np.searchsorted(self.boards, packed(rows, self.rules))]

    def outputs(self, boards: Array, rules: Rules) -> Array:
        """Return the lines that some placements clear, and those still to come, [2, placement]."""
        cleared = (boards[:, LOCKED] == rules.full_row).sum(axis=1)
        return np.stack([cleared, self.of(boards[:, AFTER])])
