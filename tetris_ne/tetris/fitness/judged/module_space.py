"""The space in which one module is searched for: its shape is given, and all else moves.

A point's bias is the share of the taps that must match: from any one, at 0, to all, at 1. So a
filter goes on firing, and means much the same, when a tap changes.
"""

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.method.fitness.plan import StagePlan
from tetris_ne.method.networks.genes import GENES, SPAN, WEIGHT, switched_off
from tetris_ne.method.search.base import SearchSpace
from tetris_ne.tetris.game.pieces import ROWS, WIDTH
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.network import genes as g
from tetris_ne.tetris.network.proposals import fresh_module

# At a sigma of 0.15, the first candidates are then spread about evenly over each gene's choices.
_WIDER_WHEN_BLANK = 2
_MIDDLE = 0.5
_BETWEEN_THE_BOARDS = 2 / 3  # of the input gene: s′ on one side, and s″ on the other
# New modules take these turns. Rows have two, since they gain most once a network has some squares.
_TURNS = (("row",), ("square", "loop", "sideways"), ("row",), ("column",))


def space_around(genes: Floats, plan: StagePlan, rules: Rules) -> SearchSpace:
    """Return the space about a module, [32]."""
    steps = _steps(genes, plan, rules)
    point = np.where(steps > 0, (g.choices(genes) + 0.5) / g.CHOICES, genes)
    if steps[g.BIAS]:
        module = g.decode(genes)
        needed = module["threshold"] + (module["taps"] < 0).sum()
        taps = max(np.count_nonzero(module["taps"]), 1)
        point[g.BIAS] = np.clip((needed - 0.5) / taps, 0, 1)
    return SearchSpace(point, steps, block=GENES)


def blank_space(turn: int, plan: StagePlan, rules: Rules, rng: np.random.Generator) -> SearchSpace:
    """Return a space for a new module, which starts with every choice open.

    The frozen genes are those of a random pattern.
    """
    turns = [[name for name in names if name in plan.families] for names in _TURNS]
    turns = [names for names in turns if names] or [plan.families]
    pattern = fresh_module(rng, turns[turn % len(turns)])
    genes = switched_off(pattern[None], plan.switched_off)[0]
    steps = _WIDER_WHEN_BLANK * _steps(genes, plan, rules)
    point = np.where(steps > 0, _MIDDLE, genes)
    if steps[g.INPUT]:
        is_on_the_piece = g.decode(genes)["input"] == g.PIECE
        point[g.INPUT] = genes[g.INPUT] if is_on_the_piece else _BETWEEN_THE_BOARDS
    if steps[g.TAPS].any():
        point[g.TAPS] = _MIDDLE  # also those that lie off the board
    return SearchSpace(point, steps, block=GENES)


def genes_at(points: Floats, space: SearchSpace) -> Floats:
    """Return the modules, [candidate, 32], that some points of such a space stand for."""
    genes = points.copy()
    if space.steps[g.BIAS]:
        taps = g.decode(points)["taps"]
        count = np.count_nonzero(taps, axis=1)
        needed = np.minimum(1 + np.floor(points[:, g.BIAS] * count), count)
        threshold = needed - (taps < 0).sum(axis=1)
        genes[:, g.BIAS] = (0.5 - threshold) / SPAN + 0.5
    return genes


def _steps(genes: Floats, plan: StagePlan, rules: Rules) -> Floats:
    """Return the step of each gene, [32]. Those that cannot change an output have none."""
    steps: Floats = plan.steps * g.read_genes(genes[None])[0]
    for kind, places in g.KINDS.items():
        steps[list(places)] /= g.SCALES[kind]  # here every gene has the same range
    steps[[g.SHAPE, WEIGHT]] = 0
    taps = steps[g.TAPS]
    shape = g.decode(genes)["shape"]
    if shape == g.ROW:
        taps[rules.width : WIDTH] = 0
    elif shape == g.COLUMN:
        taps[: ROWS - rules.height] = 0
    return steps
