"""One search for one module."""

import itertools
import math

import numpy as np

from tetris_ne.fitness.judged.archive import Archive, GainsOf, SearchResult
from tetris_ne.fitness.judged.module_space import genes_at
from tetris_ne.fitness.plan import StagePlan, as_modules
from tetris_ne.search.base import SearchSpace
from tetris_ne.workers.pool import OnPieces

# One sample ranks the best only roughly, so a search hands on many, and all samples then choose.
_HANDED_ON = 12


def search_module(
    on_pieces: OnPieces,
    *,
    plan: StagePlan,
    space: SearchSpace,
    judges: list[GainsOf],
    generations: int,
    seed: int,
) -> SearchResult:
    """Evolve a module for that many generations, and return the best that were met.

    Each of the `judges` has a sample of its own. They take turns, so that a method that adapts
    climbs what the samples have in common, and not the noise of one.
    """
    archives = [Archive(gains_of, plan.families) for gains_of in judges[:generations]]
    if not space.steps.any():
        archives[0].fitness(genes_at(space.start[None], space))
        return archives[0].best(step_size=0.0)
    optimizer = plan.optimizer(space)
    rng = np.random.default_rng(seed)
    for archive in itertools.islice(itertools.cycle(archives), generations):
        points = np.concatenate([as_modules(space, point) for point in optimizer.ask(rng)])
        optimizer.tell(archive.fitness(genes_at(points, space)))
        on_pieces(0)
    return _best_of_each(archives, optimizer.step_size())


def _best_of_each(archives: list[Archive], step_size: float) -> SearchResult:
    count = math.ceil(_HANDED_ON / len(archives))
    results = [archive.best(step_size, count) for archive in archives]
    modules = np.vstack([result.modules for result in results])
    return SearchResult(modules, float(np.mean([result.gain for result in results])), step_size)
