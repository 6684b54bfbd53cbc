"""One search for one module, over its 31 structural genes."""

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.method.evolution.archive import Archive, GainsOf, SearchResult
from tetris_ne.method.fitness.plan import as_modules
from tetris_ne.method.networks.genes import GENES, SPAN, WEIGHT
from tetris_ne.method.search.base import SearchSpace
from tetris_ne.tetris.fitness.judged.modules import TetrisModules
from tetris_ne.tetris.network import genes as g
from tetris_ne.workers.pool import OnPieces

# How far a choice gene starts from the boundary to its next choice, so that a step can cross it.
_TO_BOUNDARY = 0.1


def search_module(
    on_pieces: OnPieces,
    *,
    modules: TetrisModules,
    start: Floats,
    gains_of: GainsOf,
    generations: int,
    seed: int,
) -> SearchResult:
    """Evolve a module from the genes `start`, [32], for that many generations."""
    plan = modules.plan
    steps = plan.steps_of(start[None])[0]
    steps[WEIGHT] = 0  # a gain is that at the best weight
    archive = Archive(gains_of, modules)
    archive.fitness(start[None])
    if not steps.any():
        return archive.best(step_size=0.0)
    space = SearchSpace(as_point(start, steps), steps, block=GENES)
    optimizer = plan.optimizer(space)
    rng = np.random.default_rng(seed)
    for _ in range(generations):
        points = np.concatenate([as_modules(space, point) for point in optimizer.ask(rng)])
        optimizer.tell(archive.fitness(as_genes(points, steps)))
        on_pieces(0)
    return archive.best(step_size=optimizer.step_size())


def as_point(genes: Floats, steps: Floats) -> Floats:
    """Return where a search starts from a module, [32]. `as_genes` gives that module again."""
    picked = g.choices(genes)
    # 1 for a first choice and −1 for a last, which have a neighbour on one side only.
    inward = (picked == 0).astype(int) - (picked == g.CHOICES - 1)
    boundary_or_middle = (picked + 0.5 + inward / 2) / g.CHOICES
    point = boundary_or_middle - inward * _TO_BOUNDARY
    point[g.BIAS] = np.clip(genes[g.BIAS] + _plus_taps(genes), 0, 1)
    return np.where(steps > 0, point, genes)


def as_genes(points: Floats, steps: Floats) -> Floats:
    """Return the modules, [candidate, 32], that some points of a search stand for.

    A moving bias is searched relative to the number of + taps, as the misses that it allows.
    Otherwise nearly any change of a tap would leave a filter that never fires.
    """
    genes = points.copy()
    if steps[g.BIAS]:
        genes[:, g.BIAS] = np.clip(points[:, g.BIAS] - _plus_taps(points), 0, 1)
    return genes


def _plus_taps(genes: Floats) -> Floats:
    """Return the number of + taps, as a change of the bias gene."""
    count: Floats = (g.decode(genes)["taps"] > 0).sum(axis=-1) / SPAN
    return count
