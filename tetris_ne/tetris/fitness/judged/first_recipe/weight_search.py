"""The search over all weights, from where the closed-form step left them."""

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.fitness.plan import StagePlan, as_modules
from tetris_ne.method.networks.genes import GENES, WEIGHT, linear
from tetris_ne.method.search.base import SearchSpace
from tetris_ne.tetris.fitness.judged.first_recipe.weights import expected_verdicts, step_mixing
from tetris_ne.tetris.network import genes as g
from tetris_ne.workers.pool import OnPieces


def search_weights(
    on_pieces: OnPieces,
    *,
    plan: StagePlan,
    genes: Floats,
    differences: Array,
    verdicts: Array,
    generations: int,
    seed: int,
) -> Floats:
    """Return `genes`, [module, 32], with the search's weights if those do better.

    `differences` is [module, close call], and `verdicts` is [close call].
    """

    def fitness(points: Floats) -> Floats:
        weights = linear(points[:, WEIGHT::GENES])
        return expected_verdicts(weights, differences, verdicts)

    steps = np.zeros(genes.shape)
    steps[:, WEIGHT] = plan.steps[WEIGHT]
    space = SearchSpace(
        start=genes.ravel(),
        steps=steps.ravel(),
        block=GENES,
        linked=np.flatnonzero(steps),
        mixing=step_mixing(g.decode(genes)["weight"], differences, plan.search.whiten),
    )
    optimizer = plan.optimizer(space)
    rng = np.random.default_rng(seed)
    for _ in range(generations):
        points = optimizer.ask(rng)
        optimizer.tell(fitness(points))
        on_pieces(0)
    found = as_modules(space, optimizer.centre())
    before, after = fitness(np.array([genes.ravel(), found.ravel()]))
    return found if after > before else genes
