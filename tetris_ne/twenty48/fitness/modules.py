"""2048's modules, as the method of `evolution/` asks about them."""

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.evolution.close_calls import CloseCalls
from tetris_ne.method.fitness.modules import StageModules
from tetris_ne.method.fitness.plan import as_modules
from tetris_ne.method.networks.genes import GENES, WEIGHT, switched_off
from tetris_ne.method.search.base import SearchSpace
from tetris_ne.twenty48.engine.outputs import outputs_of
from tetris_ne.twenty48.network import genes as g

# At a sigma of 0.15, the first candidates are then spread about evenly over each gene's choices.
_WIDER_WHEN_BLANK = 2
_BLANK = np.full(GENES, 0.5)
_BLANK[g.RANGES] = [0.25, 0.75] * 3
_BLANK[g.THRESHOLD] = 0.7


class TileModules(StageModules):
    """The modules of one stage. An afterstate is one board, [1]."""

    def outputs(self, genes: Floats, afterstates: Array) -> Array:
        """Return the outputs, [module, afterstate]."""
        return outputs_of(genes, afterstates[:, 0])

    def may_join(self, genes: Floats) -> Array:
        """Tell which modules are of the stage's families."""
        families = np.array(g.FAMILIES)[g.decode(genes)["is_window"].astype(int)]
        return np.isin(families, self.plan.families)

    def blank_space(self, turn: int, rng: np.random.Generator) -> SearchSpace:
        """Return a space with every choice open, on a random plane or window.

        The families take turns, and the frozen genes are random.
        """
        family = self.plan.families[turn % len(self.plan.families)]
        genes = switched_off(rng.random((1, GENES)), self.plan.switched_off)[0]
        genes[g.FAMILY] = g.FAMILIES.index(family)
        steps = _WIDER_WHEN_BLANK * self._steps(genes)
        return SearchSpace(np.where(steps > 0, _BLANK, genes), steps, block=GENES)

    def space_around(self, genes: Floats) -> SearchSpace:
        """Return the space about one module, [32]."""
        return SearchSpace(genes, self._steps(genes), block=GENES)

    def genes_at(self, points: Floats, space: SearchSpace) -> Floats:
        """Return the modules that some points of such a space stand for."""
        return np.concatenate([as_modules(space, point) for point in points])

    def with_mirrored_calls(self, samples: list[CloseCalls]) -> list[CloseCalls]:
        """Return the samples alone, since every module is the same on a board's images."""
        return samples

    def with_mirrored_modules(self, genes: Floats) -> Floats:
        """Return the modules alone, since each is its own image."""
        return genes

    def _steps(self, genes: Floats) -> Floats:
        """Return the step of each gene, [32]. The weight is left to the regression."""
        steps: Floats = self.plan.steps * g.read_genes(genes[None])[0]
        steps[WEIGHT] = 0
        return steps
