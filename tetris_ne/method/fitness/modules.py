"""The part of a game's `Modules` that follows from its genome and the stage's plan."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.fitness.plan import StagePlan
from tetris_ne.method.networks.genes import weights_of, with_weights

_LARGEST_WEIGHT = 8.0  # only ratios matter, and this keeps the genes' bounds out of reach


@dataclass(frozen=True)
class StageModules:
    """The modules of one stage, but for their outputs, their searches and their mirror images."""

    plan: StagePlan

    def weights(self, genes: Floats) -> Floats:
        """Return the weights, [module]."""
        return weights_of(genes)

    def with_weights(self, genes: Floats, weights: Floats) -> Floats:
        """Return the same modules with weights in those ratios."""
        scale = _LARGEST_WEIGHT / (np.abs(weights).max() or 1.0)
        return with_weights(genes, scale * weights)

    def identities(self, genes: Floats) -> list[bytes]:
        """Return a key for each module, which is the same for those that differ only in weight."""
        return self.plan.genome.identities(genes)

    def can_vary(self, genes: Floats) -> Array:
        """Tell which modules are not constant."""
        return self.plan.genome.can_vary(genes)

    def is_pinned(self, genes: Floats) -> Array:
        """Tell which modules the config pins."""
        return self.plan.is_pinned(genes)
