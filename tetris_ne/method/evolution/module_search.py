"""One search for one module."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from tetris_ne.method.evolution.archive import Archive, GainsOf, SearchResult
from tetris_ne.method.evolution.game import Modules
from tetris_ne.method.search.base import Optimizer, SearchSpace
from tetris_ne.workers.pool import OnPieces

# One sample ranks the best only roughly, so a search hands on many, and all samples then choose.
_HANDED_ON = 12


def search_module(
    on_pieces: OnPieces,
    *,
    modules: Modules,
    new_optimizer: Callable[[SearchSpace], Optimizer],
    space: SearchSpace,
    judges: list[GainsOf],
    generations: int,
    seed: int,
) -> SearchResult:
    """Evolve a module for that many generations, and return the best that were met.

    Each of the `judges` has a sample of its own. They take turns, so that a method that adapts
    climbs what the samples have in common, and not the noise of one.
    """
    archives = [Archive(gains_of, modules) for gains_of in judges[:generations]]
    if not space.steps.any():
        archives[0].fitness(modules.genes_at(space.start[None], space))
        return archives[0].best(step_size=0.0)
    optimizer = new_optimizer(space)
    rng = np.random.default_rng(seed)
    for archive in itertools.islice(itertools.cycle(archives), generations):
        optimizer.tell(archive.fitness(modules.genes_at(optimizer.ask(rng), space)))
        on_pieces(0)
    return _best_of_each(archives, optimizer.step_size())


def _best_of_each(archives: list[Archive], step_size: float) -> SearchResult:
    count = math.ceil(_HANDED_ON / len(archives))
    results = [archive.best(step_size, count) for archive in archives]
    modules = np.vstack([result.modules for result in results])
    return SearchResult(modules, float(np.mean([result.gain for result in results])), step_size)
