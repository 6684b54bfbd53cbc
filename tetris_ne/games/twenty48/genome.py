"""2048's modules as training sees them. None needs a mirror image, since it is its own."""

from typing import TYPE_CHECKING, Any

import numpy as np

from tetris_ne.games.twenty48 import genes as g
from tetris_ne.games.twenty48.module import Module
from tetris_ne.games.twenty48.rules import SIDE, boards_of
from tetris_ne.method.search_space import SearchSpace
from tetris_ne.networks.genes import GENES, WEIGHT, switched_off
from tetris_ne.networks.genome import Genome
from tetris_ne.support.arrays import Array, Floats

if TYPE_CHECKING:
    from tetris_ne.method.stage import StagePlan

# At a sigma of 0.15, the first candidates are then spread about evenly over each gene's choices.
_WIDER_WHEN_BLANK = 2
_BLANK = np.full(GENES, 0.5)
_BLANK[g.RANGES] = [0.25, 0.75] * 3
_BLANK[g.THRESHOLD] = 0.7
_SWITCHES = {"slope": g.SLOPE}
_BACKENDS = {
    "compiled": "tetris_ne.games.twenty48.kernel.play:CompiledBackend",
    "tensorflow": "tetris_ne.games.twenty48.tensorflow:TensorFlowBackend",
}


class TileGenome(Genome):
    """The genes of docs/2048.md. An afterstate is one board, [1]."""

    kinds = g.KINDS
    switches = _SWITCHES
    families = g.FAMILIES
    backends = _BACKENDS
    afterstate_shape = (SIDE, SIDE)
    seed = staticmethod(g.seed_genes)
    read_genes = staticmethod(g.read_genes)
    readable = staticmethod(Module)

    def identities(self, genes: Floats) -> list[bytes]:
        return [module.tobytes() for module in g.decode(genes)]

    def families_of(self, genes: Floats) -> Array:
        return np.take(g.FAMILIES, g.decode(genes)["is_window"].astype(int))

    def keras_model(self, genes: Floats, score_type: str) -> Any:
        from tetris_ne.games.twenty48.tensorflow import stock_model  # loads TensorFlow

        return stock_model(genes, score_type)

    def packed(self, afterstates: Array) -> Array:
        return boards_of(afterstates.reshape(-1, 1, SIDE * SIDE))

    def blank_space(self, turn: int, plan: "StagePlan", rng: np.random.Generator) -> SearchSpace:
        """Every choice starts open, on a random plane or window. The frozen genes are random."""
        genes = switched_off(rng.random((1, GENES)), plan.switched_off)[0]
        genes[g.FAMILY] = g.FAMILIES.index(plan.families[turn % len(plan.families)])
        steps = _WIDER_WHEN_BLANK * self.space_around(genes, plan).steps
        return SearchSpace(np.where(steps > 0, _BLANK, genes), steps, block=GENES)

    def space_around(self, genes: Floats, plan: "StagePlan") -> SearchSpace:
        steps = plan.steps * g.read_genes(genes[None])[0]
        steps[WEIGHT] = 0  # which is left to the regression
        return SearchSpace(genes, steps, block=GENES)
