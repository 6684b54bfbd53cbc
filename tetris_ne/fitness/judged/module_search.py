"""One search for one module."""

import numpy as np

from tetris_ne.engine.backend import OnPieces
from tetris_ne.fitness.judged.archive import Archive, GainsOf, SearchResult
from tetris_ne.fitness.judged.module_space import genes_at
from tetris_ne.fitness.plan import StagePlan, as_modules
from tetris_ne.search.base import SearchSpace

# The sample that a search sees ranks its best only roughly, so the whole replay chooses among them.
_HANDED_ON = 12


def search_module(
    on_pieces: OnPieces,
    *,
    plan: StagePlan,
    space: SearchSpace,
    gains_of: GainsOf,
    generations: int,
    seed: int,
) -> SearchResult:
    """Evolve a module for that many generations, and return the best that were met."""
    archive = Archive(gains_of, plan.families)
    if not space.steps.any():
        archive.fitness(genes_at(space.start[None], space))
        return archive.best(step_size=0.0)
    optimizer = plan.optimizer(space)
    rng = np.random.default_rng(seed)
    for _ in range(generations):
        points = np.concatenate([as_modules(space, point) for point in optimizer.ask(rng)])
        optimizer.tell(archive.fitness(genes_at(points, space)))
        on_pieces(0)
    return archive.best(optimizer.step_size(), _HANDED_ON)
