"""One search for one module, over its 31 structural genes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import OnPieces
from tetris_ne.fitness.base import StagePlan, as_modules
from tetris_ne.network import genes as g
from tetris_ne.network.proposals import in_families
from tetris_ne.search.base import SearchSpace

# How far a choice gene starts from the boundary to its next choice, so that a step can cross it.
_TO_BOUNDARY = 0.1
# A search hands on its best few, since its very best may duplicate another search's.
FINALISTS = 4
_RULED_OUT = -1.0


@dataclass(frozen=True)
class Found:
    modules: Floats  # [finalist, 32], the best first
    gain: float
    step_size: float


def _plus_taps(genes: Floats) -> Floats:
    """As a change of the bias gene."""
    count: Floats = (g.decode(genes)["taps"] > 0).sum(axis=-1) / g.SPAN
    return count


def as_point(genes: Floats, steps: Floats) -> Floats:
    """Where a search starts from a module. `as_genes` gives that module again."""
    picked = g.choices(genes)
    inward = (picked == 0).astype(int) - (picked == g.CHOICES - 1)
    near_boundary = (picked + 0.5 + inward / 2) / g.CHOICES - inward * _TO_BOUNDARY
    near_boundary[g.BIAS] = np.clip(genes[g.BIAS] + _plus_taps(genes), 0, 1)
    return np.where(steps > 0, near_boundary, genes)


def as_genes(points: Floats, steps: Floats) -> Floats:
    """A moving bias is searched relative to the number of + taps, as the misses that it allows.

    Otherwise nearly any change of a tap would leave a filter that never fires.
    """
    genes = points.copy()
    if steps[g.BIAS]:
        genes[:, g.BIAS] = np.clip(points[:, g.BIAS] - _plus_taps(points), 0, 1)
    return genes


class _Scores:
    """Many points mean the same module, so each module is judged once."""

    def __init__(self, gains_of: Callable[[Floats], Floats], families: list[str]) -> None:
        self._gains_of, self._families = gains_of, families
        self._gains: dict[bytes, float] = {}
        self._genes: dict[bytes, Floats] = {}

    def of(self, genes: Floats) -> Floats:
        modules = g.decode(genes)
        keys, allowed = (
            g.identities(modules),
            g.can_vary(modules) & in_families(modules, self._families),
        )
        new = {
            key: row
            for key, row, ok in zip(keys, genes, allowed, strict=True)
            if ok and key not in self._genes
        }
        if new:
            self._gains.update(
                zip(new, self._gains_of(np.array([*new.values()])).tolist(), strict=True)
            )
            self._genes |= new
        return np.array([self._gains.get(key, _RULED_OUT) for key in keys])

    def best(self, step_size: float) -> Found:
        keys = sorted(self._gains, key=lambda key: -self._gains[key])[:FINALISTS]
        modules: Array = np.array([self._genes[key] for key in keys]).reshape(-1, g.GENES)
        return Found(modules, self._gains[keys[0]] if keys else 0.0, step_size)


def search_module(
    plan: StagePlan,
    start: Floats,
    gains_of: Callable[[Floats], Floats],
    generations: int,
    seed: int,
    on_pieces: OnPieces,
) -> Found:
    """From the module `start`, [32]. `gains_of` takes genes [candidate, 32]."""
    steps, scores = plan.steps_of(start[None])[0], _Scores(gains_of, plan.families)
    steps[g.WEIGHT] = 0  # a gain is that at the best weight
    scores.of(start[None])
    if not steps.any():
        return scores.best(0.0)
    space, rng = SearchSpace(as_point(start, steps), steps, g.GENES), np.random.default_rng(seed)
    optimizer = plan.optimizer(space)
    for _ in range(generations):
        points = np.concatenate([as_modules(space, point) for point in optimizer.ask(rng)])
        optimizer.tell(scores.of(as_genes(points, steps)))
        on_pieces(0)
    return scores.best(float(optimizer.step_size()))
