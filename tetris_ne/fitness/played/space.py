"""The space that a stage searches: its network, pruned and grown, and a step for each gene."""

from collections.abc import Callable
from functools import cache

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.engine.backend import OnPieces
from tetris_ne.fitness.base import StagePlan, prefixed, under
from tetris_ne.fitness.played import growth
from tetris_ne.game.rules import Rules
from tetris_ne.network import genes as g
from tetris_ne.search.base import SearchSpace, State


def stage_space(plan: StagePlan, rules: Rules, genes: Floats, on_pieces: OnPieces) -> SearchSpace:
    """For a search that only ranks whole networks."""
    weights = g.linear(genes[:, g.WEIGHT])
    if plan.whiten and not plan.holds_weights and np.abs(weights).max() > g.SPAN / 4:
        # Only the ratios of weights matter, and halving them keeps the bounds out of reach.
        genes = g.with_weights(genes, weights / 2)
    return grown_space(plan, rules, genes, growth.RISKY_BOARDS, None, on_pieces)


def grown_space(
    plan: StagePlan,
    rules: Rules,
    start: Floats,
    sample: growth.Sample,
    slopes_of: Callable[[Floats], Floats] | None,
    on_pieces: OnPieces,
) -> SearchSpace:
    genes, seed = start, plan.seed("stage", plan.index)
    rng = np.random.default_rng(seed)
    sensitivity = cache(lambda: growth.Sensitivity(start, rules, sample, seed, on_pieces))
    for step in plan.growth:
        if step.prune:
            genes = growth.prune(genes, step.prune, sensitivity())
        if (missing := (step.modules or 0) - len(genes)) > 0:
            genes = growth.grow(genes, missing, list(step.families), sensitivity(), rng, slopes_of)
            genes = g.switched_off(genes, plan.switched_off)
    steps = plan.steps_of(genes)
    if not (plan.whiten and steps[:, g.WEIGHT].all()):
        return SearchSpace(genes.ravel(), steps.ravel(), g.GENES)
    weights = np.arange(len(genes)) * g.GENES + g.WEIGHT
    mixing = growth.whitening(genes, sensitivity())
    return SearchSpace(genes.ravel(), steps.ravel(), g.GENES, weights, mixing)


def saved_space(space: SearchSpace) -> State:
    arrays = {name: value for name, value in vars(space).items() if isinstance(value, np.ndarray)}
    return prefixed("space", arrays)


def restored_space(saved: State) -> SearchSpace | None:
    """None at the start of a stage."""
    arrays = under("space", saved)
    return SearchSpace(block=g.GENES, **arrays) if arrays else None
