"""The modules that one search has met, and what it hands on."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.network import genes as g
from tetris_ne.network.proposals import in_families

# A search hands on its best few, since its very best may duplicate another search's.
FINALISTS = 4
# The fitness of a module that is constant, or of none of the stage's families. Gains are above it.
_RULED_OUT = -1.0
# From genes [candidate, 32] to gains [candidate].
GainsOf = Callable[[Floats], Floats]


@dataclass(frozen=True)
class SearchResult:
    """The best modules that one search met."""

    modules: Floats  # [finalist, 32]
    gain: float  # of the best, in percent
    step_size: float  # at the end, 1 being the steps that it started with


class Archive:
    """Every module that a search has met. Many points mean the same one, which is judged once."""

    def __init__(self, gains_of: GainsOf, families: list[str]) -> None:
        self._gains_of = gains_of
        self._families = families
        self._gains: dict[bytes, float] = {}
        self._genes: dict[bytes, Floats] = {}

    def fitness(self, genes: Floats) -> Floats:
        """Return the fitness of each of some modules, [candidate, 32]."""
        modules = g.decode(genes)
        identities = g.identities(modules)
        allowed = g.can_vary(modules) & in_families(modules, self._families)
        new = {}
        for identity, own_genes, is_allowed in zip(identities, genes, allowed, strict=True):
            if is_allowed and identity not in self._genes:
                new[identity] = own_genes
        if new:
            gains = self._gains_of(np.array(list(new.values())))
            self._gains.update(zip(new, gains.tolist(), strict=True))
            self._genes.update(new)
        return np.array([self._gains.get(identity, _RULED_OUT) for identity in identities])

    def best(self, step_size: float, count: int = FINALISTS) -> SearchResult:
        """Return the best `count` so far."""
        finalists = sorted(self._gains, key=lambda identity: -self._gains[identity])[:count]
        modules = np.array([self._genes[identity] for identity in finalists]).reshape(-1, g.GENES)
        gain = self._gains[finalists[0]] if finalists else 0.0
        return SearchResult(modules, gain, step_size)
