"""The space that a stage searches: its network, pruned and grown, and a step for each gene."""

import functools

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.method.fitness.base import prefixed, under
from tetris_ne.method.fitness.plan import StagePlan
from tetris_ne.method.networks.genes import GENES, SPAN, WEIGHT, linear, switched_off, with_weights
from tetris_ne.method.search.base import SearchSpace, State
from tetris_ne.tetris.fitness.played import growth
from tetris_ne.tetris.fitness.played.sensitivity import RISKY_BOARDS, Sample, Sensitivity
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.workers.pool import OnPieces

# Past this, halving all weights keeps the genes' bounds out of reach. Only their ratios matter.
_LARGEST_WEIGHT = SPAN / 4


def stage_space(plan: StagePlan, rules: Rules, genes: Floats, on_pieces: OnPieces) -> SearchSpace:
    """Return the space around `genes`, [module, 32], for a search that only ranks networks."""
    weights = linear(genes[:, WEIGHT])
    takes_whitened_steps = plan.search.whiten and "weight" not in plan.search.frozen
    if takes_whitened_steps and np.abs(weights).max() > _LARGEST_WEIGHT:
        genes = with_weights(genes, weights / 2)
    return grown_space(plan, rules, genes, on_pieces, sample=RISKY_BOARDS)


def grown_space(
    plan: StagePlan,
    rules: Rules,
    start: Floats,
    on_pieces: OnPieces,
    *,
    sample: Sample,
    slopes_of: growth.SlopesOf | None = None,
) -> SearchSpace:
    """Prune and grow the network `start` as the plan asks, and return the space around it."""
    seed = plan.seed("stage", plan.index)
    rng = np.random.default_rng(seed)

    @functools.cache
    def sensitivity() -> Sensitivity:
        """Sample the start's play, which takes time and which many stages never need."""
        return Sensitivity(start, rules, sample, seed, on_pieces)

    genes = start
    for step in plan.growth:
        if step.prune:
            genes = growth.prune(genes, step.prune, sensitivity(), plan.is_pinned(genes))
        missing = (step.modules or 0) - len(genes)
        if missing > 0:
            genes = growth.grow(genes, missing, list(step.families), sensitivity(), rng, slopes_of)
            genes = switched_off(genes, plan.switched_off)
    steps = plan.steps_of(genes)
    if not (plan.search.whiten and steps[:, WEIGHT].all()):
        return SearchSpace(genes.ravel(), steps.ravel(), block=GENES)
    return SearchSpace(
        genes.ravel(),
        steps.ravel(),
        block=GENES,
        linked=np.arange(len(genes)) * GENES + WEIGHT,
        mixing=growth.whitening(genes, sensitivity()),
    )


def saved_space(space: SearchSpace) -> State:
    """Return a space as part of a fitness's state."""
    arrays = {name: value for name, value in vars(space).items() if isinstance(value, np.ndarray)}
    return prefixed("space", arrays)


def restored_space(saved: State) -> SearchSpace | None:
    """Return the space that `saved_space` gave, or None at the start of a stage."""
    arrays = under("space", saved)
    return SearchSpace(block=GENES, **arrays) if arrays else None
