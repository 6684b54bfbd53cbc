"""Growth, pruning and whitening, from how module outputs vary among a player's likely moves."""

from collections.abc import Callable

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.networks.genes import WEIGHT, linear, with_weights
from tetris_ne.method.regression.pruning import pruned
from tetris_ne.tetris.fitness.played.sensitivity import Sensitivity
from tetris_ne.tetris.network import genes as g
from tetris_ne.tetris.network.module import Module
from tetris_ne.tetris.network.proposals import propose

# From modules [module, 32] to samples of how a player would gain from each, [sample, module].
SlopesOf = Callable[[Floats], Floats]
_FEWEST_PROPOSALS = 32
_PROPOSALS_PER_PLACE = 3
_PROPOSALS_TO_SCREEN = 24  # for each place; a slope costs far less than a covariance
# Added to every variance, so that modules which seldom fire do not get huge weights.
_WHITENING_RIDGE = 0.02
_PRUNING_RIDGE = 1e-3
_PIVOT_RIDGE = 1e-4
_LEAST_VARIANCE = 1e-9  # below it, a module counts as constant
# A proposal that seldom fires would otherwise look wholly new, or sure of its slope.
_VARIANCE_FLOOR = 0.05
_SLOPE_VARIANCE_FLOOR = 2e-3
_SLOPE_VARIANCE_SHARE = 0.01
_SPREAD_SHARE = 1e-3
_TINY = 1e-30


def prune(
    genes: Floats, count: int, sensitivity: Sensitivity, is_pinned: Array | bool = False
) -> Floats:
    """Return the network without its `count` least useful modules. The others make up for them."""
    covariance = sensitivity.covariance(genes)
    inverse = np.linalg.inv(covariance + _PRUNING_RIDGE * np.eye(len(genes)))
    varies = covariance.diagonal() > _LEAST_VARIANCE
    kept, weights = pruned(inverse, linear(genes[:, WEIGHT]), count, varies, is_pinned)
    return with_weights(genes, weights)[kept]


def grow(
    genes: Floats,
    count: int,
    families: list[str],
    sensitivity: Sensitivity,
    rng: np.random.Generator,
    slopes_of: SlopesOf | None = None,
) -> Floats:
    """Return the network with `count` more modules at weight 0: those that it explains least.

    Given samples of their slopes, they are those whose unexplained part promises the greatest gain.
    """
    studied = max(_PROPOSALS_PER_PLACE * count, _FEWEST_PROPOSALS)
    proposed = max(_PROPOSALS_TO_SCREEN * count, studied) if slopes_of else studied
    pool = np.vstack([genes, _proposals(genes, proposed, families, rng)])
    slopes = np.zeros(len(pool))
    if slopes_of:
        pool, slopes = _surest(pool, slopes_of(pool), present=len(genes), count=studied)

    # A pivoted Cholesky decomposition: each module that is taken explains a part of all others.
    unexplained = sensitivity.covariance(pool)
    variance = unexplained.diagonal().copy()
    taken: list[int] = []
    for place in range(len(genes) + count):
        if slopes_of:
            doubt = unexplained.diagonal() + _SLOPE_VARIANCE_SHARE * variance
            promise = slopes**2 / (doubt + _SLOPE_VARIANCE_FLOOR)
        else:
            promise = unexplained.diagonal() / (variance + _VARIANCE_FLOOR)
        promise[taken] = -np.inf
        pivot = place if place < len(genes) else int(promise.argmax())
        column = unexplained[:, pivot].copy()
        slopes = slopes - slopes[pivot] / (column[pivot] + _PIVOT_RIDGE) * column
        unexplained -= np.outer(column, column) / (column[pivot] + _PIVOT_RIDGE)
        taken.append(pivot)
    return pool[taken]


def whitening(genes: Floats, sensitivity: Sensitivity) -> Floats:
    """Return a mixing of the weights' steps by which every direction changes moves as much.

    It is [module, module]. A step of 1 in every weight, once mixed, moves a score by about the
    usual lead.
    """
    variances, axes = np.linalg.eigh(sensitivity.covariance(genes))
    variances = variances.clip(0)
    ridged = variances + _WHITENING_RIDGE
    effect_of_all = np.sqrt(max((variances / ridged).sum(), 1.0))
    mixing: Floats = (axes / np.sqrt(ridged)) @ axes.T * sensitivity.lead / effect_of_all
    return mixing


def _proposals(
    genes: Floats, count: int, families: list[str], rng: np.random.Generator
) -> list[Floats]:
    """Return that many random patterns and mutants of `genes`, none of them constant."""
    parents = [Module.from_genes(module) for module in genes[g.can_vary(g.decode(genes))]]
    proposals: list[Floats] = []
    while len(proposals) < count:
        proposal = propose(rng, parents, families).to_genes()
        if g.can_vary(g.decode(proposal)):
            proposals.append(proposal)
    return proposals


def _surest(pool: Floats, samples: Floats, present: int, count: int) -> tuple[Floats, Floats]:
    """Return the `present` modules and the `count` proposals with the surest slopes.

    With their genes come those slopes, the means of `samples`, [sample, module].
    """
    slopes = samples.mean(axis=0)
    spreads = samples.std(axis=0)
    sureness = np.abs(slopes) / (spreads + _SPREAD_SHARE * spreads.mean() + _TINY)
    surest = present + np.argsort(-sureness[present:], kind="stable")[:count]
    kept = np.concatenate([np.arange(present), surest])
    return pool[kept], slopes[kept]
