"""A board from play that shows what a module looks for."""

from dataclasses import dataclass

from tetris_ne.arrays import Array
from tetris_ne.tetris.game.batch import cells, with_walls
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.network.firing import firing_cells
from tetris_ne.tetris.network.genes import LOCKED, PIECE
from tetris_ne.tetris.network.pattern import pattern_of

_ROWS = 6
_BOARDS_TRIED = 40


@dataclass(frozen=True)
class Example:
    """A few rows of a board, top first, with the cells that a module's sentence speaks of."""

    filled: Array  # [row, column]
    marked: Array  # [row, column]
    width: int  # the columns from here on are walls, which the network sees as filled


def example_of(module: Array, boards: Array, rules: Rules) -> Example | None:
    """Return the one of `boards`, [placement, input, row], with the fewest marks, for clarity."""
    is_inverted = pattern_of(module, rules).is_inverted
    tried = cells(with_walls(boards[:_BOARDS_TRIED], rules))
    marks = firing_cells(module, tried[:, module["input"]], inverted=is_inverted)
    shown = tried[:, LOCKED if module["input"] == PIECE else module["input"]]
    examples = []
    for filled, marked in zip(shown, marks, strict=True):
        over_the_stack = int(filled[:, : rules.width].any(axis=1).argmax()) - 1
        top = min(max(over_the_stack, 0), len(filled) - _ROWS)
        rows = slice(top, top + _ROWS)
        if marked[rows].any():
            examples.append(Example(filled[rows], marked[rows], rules.width))
    return min(examples, key=lambda each: (each.marked.sum(), -each.filled.sum()), default=None)
