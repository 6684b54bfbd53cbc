"""The search over all weights, from where the closed-form step left them."""

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import OnPieces
from tetris_ne.fitness.base import StagePlan, as_modules
from tetris_ne.fitness.judged.gain import RIDGE
from tetris_ne.network import genes as g
from tetris_ne.search.base import SearchSpace

# A step of 1 in every weight moves a margin by this share of the margins' spread.
_STEP = 0.05


def expected_verdicts(weights: Floats, differences: Array, verdicts: Array) -> Floats:
    """What each of `weights`, [candidate, module], gains over the close calls, choosing softly.

    Margins are taken relative to their spread, since only the ratios of weights change a move.
    """
    margins = weights.astype(np.float32) @ differences
    spread = np.sqrt(np.square(margins).mean(axis=1, keepdims=True)) + np.float32(1e-30)
    gains: Floats = (np.tanh(margins / spread) @ verdicts).astype(float)
    return gains


def _space(plan: StagePlan, genes: Floats, differences: Array) -> SearchSpace:
    gram = (differences @ differences.T).astype(float) / differences.shape[1]
    weights, steps, ridged = (
        g.decode(genes)["weight"],
        np.zeros(genes.shape),
        gram + RIDGE * np.eye(len(gram)),
    )
    steps[:, g.WEIGHT] = plan.steps[g.WEIGHT]
    variances, axes = np.linalg.eigh(ridged)
    mixing = (axes / np.sqrt(variances)) @ axes.T if plan.whiten else np.eye(len(gram))
    mixing *= _STEP * np.sqrt(
        (weights @ ridged @ weights + RIDGE) / np.trace(mixing @ ridged @ mixing)
    )
    return SearchSpace(genes.ravel(), steps.ravel(), g.GENES, np.flatnonzero(steps), mixing)


def search_weights(
    plan: StagePlan,
    genes: Floats,
    differences: Array,
    verdicts: Array,
    generations: int,
    seed: int,
    on_pieces: OnPieces,
) -> Floats:
    """`genes`, [module, 32], with the search's weights if those do better."""

    def fitness(points: Floats) -> Floats:
        return expected_verdicts(g.linear(points[:, g.WEIGHT :: g.GENES]), differences, verdicts)

    space, rng = _space(plan, genes, differences), np.random.default_rng(seed)
    optimizer = plan.optimizer(space)
    for _ in range(generations):
        optimizer.tell(fitness(np.asarray(optimizer.ask(rng))))
        on_pieces(0)
    found = as_modules(space, optimizer.centre())
    before, after = fitness(np.array([genes.ravel(), found.ravel()]))
    return found if after > before else genes
