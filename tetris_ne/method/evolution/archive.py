"""The modules that one search has met, and what it hands on."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.method.evolution.game import Modules

# A search hands on its best few, since its very best may duplicate another search's.
FINALISTS = 4
# The fitness of a module that may not join. Gains are above it.
_RULED_OUT = -1.0
# From genes [candidate, gene] to gains [candidate].
GainsOf = Callable[[Floats], Floats]


@dataclass(frozen=True)
class SearchResult:
    """The best modules that one search met."""

    modules: Floats  # [finalist, gene]
    gain: float  # of the best, in percent
    step_size: float  # at the end, 1 being the steps that it started with


class Archive:
    """Every module that a search has met. Many points mean the same one, which is judged once."""

    def __init__(self, gains_of: GainsOf, modules: Modules) -> None:
        self._gains_of = gains_of
        self._modules = modules
        self._gains: dict[bytes, float] = {}
        self._genes: dict[bytes, Floats] = {}
        self._genes_per_module = 0

    def fitness(self, genes: Floats) -> Floats:
        """Return the fitness of each of some modules, [candidate, gene]."""
        identities = self._modules.identities(genes)
        allowed = self._modules.may_join(genes)
        self._genes_per_module = genes.shape[1]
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
        genes = [self._genes[identity] for identity in finalists]
        modules = np.reshape(genes, (len(genes), self._genes_per_module))
        gain = self._gains[finalists[0]] if finalists else 0.0
        return SearchResult(modules, gain, step_size)
