"""Growth, pruning and whitening, by which direct search changes a network between stages.

All three rest on how the modules' outputs vary among the moves that a player is likely to make.
"""

import functools
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from tetris_ne.game import game_of
from tetris_ne.method.optimizers.base import State
from tetris_ne.method.search_space import SearchSpace
from tetris_ne.method.stage import StagePlan, prefixed, under
from tetris_ne.networks.genes import SPAN, WEIGHT, linear, switched_off, weights_of, with_weights
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves

_PARTS = 8  # float64 for one part of the sample at a time saves memory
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
# Past this, halving all weights keeps the genes' bounds out of reach. Only their ratios matter.
_LARGEST_WEIGHT = SPAN / 4


@dataclass(frozen=True, kw_only=True)
class Sample:
    """The choice of the decisions that are studied."""

    decisions: int
    rivals: int  # the best moves of each, which could win after a change
    risky: bool  # from all levels of danger alike, or from all through short games


RISKY_BOARDS = Sample(decisions=2400, rivals=9, risky=True)
WHOLE_GAMES = Sample(decisions=8000, rivals=4, risky=False)


class Sensitivity:
    """The best few moves in some decisions of one network's real play.

    `usual_gap` is the median action gap of the runner-up.
    """

    def __init__(
        self, genes: Floats, plan: StagePlan, sample: Sample, seed: int, on_moves: OnMoves
    ) -> None:
        self._genome = plan.genome
        player = plan.genome.player(genes)
        decisions = game_of(plan.rules).decisions(
            player, plan.rules, sample.decisions, seed, on_moves, sample.risky
        )
        backend = plan.genome.backend()
        scores = decisions.outputs(genes, on_moves, backend) @ weights_of(genes)
        scores[~decisions.legal] = -np.inf
        # Ties are broken at random, or a network of zeros would only be studied on its first moves.
        tie_breaks = np.random.default_rng(seed).random(scores.shape)
        best_slots = np.lexsort((tie_breaks, -scores), axis=1)[:, : sample.rivals]
        gaps = scores.max(axis=1, keepdims=True) - np.take_along_axis(scores, best_slots, axis=1)
        of_runners_up = gaps[gaps[:, 1] > 0, 1]
        # A mean would be ruled by desperate boards.
        self.usual_gap = float(np.median(of_runners_up)) if len(of_runners_up) else 1.0
        # A heavy tail, since a rare blunder costs as much as many near ties.
        odds = (1 + gaps / self.usual_gap) ** -2
        self._chances = odds / odds.sum(axis=1, keepdims=True)
        self._decisions = decisions.only(best_slots)
        self._on_moves = on_moves
        self._known_outputs: dict[bytes, Floats] = {}

    def covariance(self, genes: Floats) -> Floats:
        """Return the covariance of some modules' outputs within decisions, [module, module]."""
        outputs = self._outputs(genes)
        outputs -= np.einsum("ds,dsm->dm", self._chances, outputs)[:, None]
        outputs *= np.sqrt(self._chances / len(outputs))[..., None]
        covariance = np.zeros((len(genes), len(genes)))
        for part in np.array_split(outputs.reshape(-1, len(genes)), _PARTS):
            exact = part.astype(np.float64)
            covariance += exact.T @ exact
        return covariance

    def _outputs(self, genes: Floats) -> Floats:
        """Return [decision, rival, module]. Pruning, growth and whitening ask about the same."""
        keys = self._genome.identities(genes)
        new = [index for index, key in enumerate(keys) if key not in self._known_outputs]
        if new:
            outputs = self._decisions.outputs(genes[new], self._on_moves, self._genome.backend())
            for place, index in enumerate(new):
                self._known_outputs[keys[index]] = outputs[..., place]
        return np.stack([self._known_outputs[key] for key in keys], axis=-1)


def prune(genes: Floats, count: int, covariance: Floats, is_pinned: Array) -> Floats:
    """Return the network without its `count` least salient modules, whose work the others take.

    This is Optimal Brain Surgeon (Hassibi and Stork 1993). One module always stays.
    """
    inverse = np.linalg.inv(covariance + _PRUNING_RIDGE * np.eye(len(genes)))
    varies = covariance.diagonal() > _LEAST_VARIANCE
    weights = linear(genes[:, WEIGHT])
    kept = np.ones(len(genes), bool)
    for _ in range(min(count, len(genes) - 1)):
        saliencies = weights**2 / np.where(kept, inverse.diagonal(), 1) * varies
        worst = int(np.where(kept & ~is_pinned, saliencies, np.inf).argmin())
        column = inverse[:, worst]
        weights = weights - weights[worst] / column[worst] * column
        inverse = inverse - np.outer(column, column) / column[worst]
        kept[worst] = False
    return with_weights(genes, weights)[kept]


def grow(
    genes: Floats,
    count: int,
    proposals: Iterator[Floats],
    sensitivity: Sensitivity,
    slopes_of: SlopesOf | None = None,
) -> Floats:
    """Return the network with `count` more modules at weight 0: those that it explains least.

    Given samples of their slopes, they are those whose unexplained part promises the greatest gain.
    """
    studied = max(_PROPOSALS_PER_PLACE * count, _FEWEST_PROPOSALS)
    proposed = max(_PROPOSALS_TO_SCREEN * count, studied) if slopes_of else studied
    pool = np.vstack([genes, *itertools.islice(proposals, proposed)])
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
    usual gap.
    """
    variances, axes = np.linalg.eigh(sensitivity.covariance(genes))
    variances = variances.clip(0)
    ridged = variances + _WHITENING_RIDGE
    effect_of_all = np.sqrt(max((variances / ridged).sum(), 1.0))
    mixing: Floats = (axes / np.sqrt(ridged)) @ axes.T * sensitivity.usual_gap / effect_of_all
    return mixing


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


def stage_space(plan: StagePlan, genes: Floats, on_moves: OnMoves) -> SearchSpace:
    """Return the space around `genes`, [module, 32], for a search that only ranks networks."""
    weights = linear(genes[:, plan.genome.weight_columns]).T
    takes_whitened_steps = plan.search.whiten and "weight" not in plan.search.frozen
    if takes_whitened_steps and np.abs(weights).max() > _LARGEST_WEIGHT:
        genes = plan.genome.with_weights(genes, weights / 2)
    return grown_space(plan, genes, on_moves, sample=RISKY_BOARDS)


def grown_space(
    plan: StagePlan,
    start: Floats,
    on_moves: OnMoves,
    *,
    sample: Sample,
    slopes_of: SlopesOf | None = None,
) -> SearchSpace:
    """Prune and grow the network `start` as the plan asks, and return the space around it."""
    seed = plan.seed("stage", plan.index)
    rng = np.random.default_rng(seed)

    @functools.cache
    def sensitivity() -> Sensitivity:
        """Sample the start's play, which takes time and which many stages never need."""
        return Sensitivity(start, plan, sample, seed, on_moves)

    genes = start
    for step in plan.growth:
        if step.prune:
            genes = prune(genes, step.prune, sensitivity().covariance(genes), plan.is_pinned(genes))
        missing = (step.modules or 0) - plan.genome.size(genes)
        if missing > 0:
            parents = genes[plan.genome.can_vary(genes)]
            proposals = plan.genome.proposals(parents, step.families, rng)
            genes = grow(genes, missing, proposals, sensitivity(), slopes_of)
            genes = switched_off(genes, plan.switched_off)
    steps = plan.steps_of(genes)
    width = plan.genome.width
    if not (plan.search.whiten and steps[:, WEIGHT].all()):
        return SearchSpace(genes.ravel(), steps.ravel(), block=width)
    return SearchSpace(
        genes.ravel(),
        steps.ravel(),
        block=width,
        linked=np.arange(len(genes)) * width + WEIGHT,
        mixing=whitening(genes, sensitivity()),
    )


def saved_space(space: SearchSpace) -> State:
    """Return a space as part of a fitness's state."""
    arrays = {name: value for name, value in vars(space).items() if isinstance(value, np.ndarray)}
    return prefixed("space", arrays)


def restored_space(saved: State, plan: StagePlan) -> SearchSpace | None:
    """Return the space that `saved_space` gave, or None at the start of a stage."""
    arrays = under("space", saved)
    return SearchSpace(block=plan.genome.width, **arrays) if arrays else None
