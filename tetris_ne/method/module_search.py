"""The search for one more regressor: an optimiser, by default CMA-ES, over one module's genes.

A module's fitness is how much more of the advantages the network would explain with it. That takes
one matrix product for a whole population, and no game.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from tetris_ne.method.least_squares import Candidates, Fit, Moments, anchoring_weights, scale_of
from tetris_ne.method.pairs import Pairs
from tetris_ne.method.search_space import SearchSpace
from tetris_ne.method.stage import StagePlan
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves

# One sample ranks the best only roughly, so a search hands on many, and all samples then choose.
_HANDED_ON = 12
# The fitness of a module that may not join. Gains are above it.
_RULED_OUT = -1.0
_TINY = 1e-30


def design_matrix(plan: StagePlan, genes: Floats, pairs: Array) -> Array:
    """Return each module's output on the rival less that on the choice, [module, pair].

    `pairs` is the afterstates, [pair, chosen or rival, ...].
    """
    outputs = plan.backend([genes]).outputs(
        pairs.reshape(2 * len(pairs), *pairs.shape[2:]), plan.rules
    )
    design: Array = np.subtract(outputs[:, 1::2], outputs[:, ::2], order="C")
    return design


class ModuleFitness:
    """The gain of candidate modules beside the `present` ones, on one sample."""

    def __init__(
        self, plan: StagePlan, present: Floats, pairs: Pairs, usual_gap: float, is_full: bool
    ) -> None:
        """In a network that `is_full`, a candidate must take the place of a module."""
        self._plan = plan
        self._pairs = np.concatenate([pairs.near_tied, pairs.anchoring])
        design = design_matrix(plan, present, self._pairs)
        near_tied, anchoring = np.split(design, [len(pairs.advantages)], axis=1)
        # For a search, the mean of the stretches' weights will do.
        by_stretch = plan.genome.weights(present)
        shares = np.bincount(pairs.near_tied_stretches, minlength=len(by_stretch))
        weights = shares / shares.sum() @ by_stretch
        gaps = weights.astype(np.float32) @ anchoring
        factors = anchoring_weights(gaps, usual_gap)
        self._moments = Moments.of(near_tied, pairs.advantages, anchoring * factors)
        self._factors = factors * np.float32(np.sqrt(self._moments.anchoring_factor))
        whole = [(self._moments, weights)]
        wanted = np.concatenate([pairs.advantages, scale_of(whole) * gaps])
        self._design_and_wanted = self._weighted(np.vstack([design, wanted], dtype=np.float32))
        is_pinned = plan.is_pinned(present)
        self._fit = Fit(self._moments.gram(), self._moments.targets(whole), is_pinned)
        self._must_replace = is_full and not is_pinned.all()

    def __call__(self, genes: Floats) -> Floats:
        """Return each candidate's gain, in percent of the advantages' sum of squares.

        In a full network it is counted from the network without its least salient module, so it is
        never negative.
        """
        design = self._weighted(design_matrix(self._plan, genes, self._pairs))
        products = (design @ self._design_and_wanted.T).astype(float)
        # `sum` adds in pairs. A running sum in float32 would be off by more than the ridge, and a
        # twin of a present module would then seem to gain without bound.
        squares = np.square(design).sum(axis=1).astype(float)
        candidates = Candidates(
            products=products[:, :-1],
            squares=squares + self._moments.ridge(squares),
            targets=products[:, -1],
        )
        if self._must_replace:
            gains = self._fit.gains_in_place(candidates).max(axis=1) + self._fit.saliencies().min()
        else:
            gains = self._fit.gains(candidates)
        percents: Floats = 100 * gains / max(self._moments.advantage_squares, _TINY)
        return percents

    def _weighted(self, design: Array) -> Array:
        design[:, self._moments.near_tied_count :] *= self._factors
        return design


class _Archive:
    """Every module that has been tried on one sample. Many points mean the same module."""

    def __init__(self, plan: StagePlan, fitness: ModuleFitness) -> None:
        self._plan = plan
        self._fitness = fitness
        self.gains: dict[bytes, float] = {}
        self._genes: dict[bytes, Floats] = {}

    def fitness(self, genes: Floats) -> Floats:
        """Return the fitness of each of some modules, [candidate, gene]."""
        identities = self._plan.genome.identities(genes)
        allowed = zip(identities, genes, strict=True)
        allowed_ones = itertools.compress(allowed, self._plan.may_join(genes))
        new = {identity: own for identity, own in allowed_ones if identity not in self._genes}
        if new:
            gains = self._fitness(np.array(list(new.values())))
            self.gains.update(zip(new, gains.tolist(), strict=True))
            self._genes.update(new)
        return np.array([self.gains.get(identity, _RULED_OUT) for identity in identities])

    def best(self, count: int) -> list[Floats]:
        """Return the best modules so far."""
        ranked = sorted(self.gains, key=lambda identity: -self.gains[identity])
        return [self._genes[identity] for identity in ranked[:count]]


@dataclass(frozen=True)
class SearchResult:
    """The best modules that one search met."""

    modules: list[Floats]
    gain: float  # of the best, in percent, as a mean over the samples
    step_size: float  # at the end, 1 being the steps that it started with


def search_module(
    on_moves: OnMoves,
    *,
    plan: StagePlan,
    space: SearchSpace,
    fitnesses: list[ModuleFitness],
    generations: int,
    seed: int,
) -> SearchResult:
    """Evolve a module for that many generations.

    Each of the `fitnesses` has a sample of its own. They take turns, so that an optimiser that
    adapts climbs what the samples have in common, and not the noise of one.
    """
    archives = [_Archive(plan, fitness) for fitness in fitnesses[:generations]]
    if not space.steps.any():
        archives[0].fitness(plan.genome.genes_at(space.start[None], space))
        return _best_of(archives[:1], step_size=0.0)
    optimizer = plan.optimizer(space)
    rng = np.random.default_rng(seed)
    for archive in itertools.islice(itertools.cycle(archives), generations):
        points = space.holding(optimizer.ask(rng))
        optimizer.tell(archive.fitness(plan.genome.genes_at(points, space)))
        on_moves(0)
    return _best_of(archives, optimizer.step_size())


def _best_of(archives: list[_Archive], step_size: float) -> SearchResult:
    count = math.ceil(_HANDED_ON / len(archives))
    modules = [genes for archive in archives for genes in archive.best(count)]
    gain = np.mean([max(archive.gains.values(), default=0.0) for archive in archives])
    return SearchResult(modules, float(gain), step_size)
