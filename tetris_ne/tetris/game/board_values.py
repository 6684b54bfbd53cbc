"""Small boards as single numbers, and a player that knows what each of them is worth."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.tetris.game.pieces import ROWS
from tetris_ne.tetris.game.rules import Rules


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
