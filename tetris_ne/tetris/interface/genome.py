"""What the genes of a module mean in Tetris."""

from typing import Any

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.interface import Genome
from tetris_ne.tetris.network import genes as g
from tetris_ne.tetris.network.dellacherie import seed_genes
from tetris_ne.tetris.network.module import Module, module_cells


class TetrisGenome(Genome):
    """The genes of docs/modules.md."""

    kinds = g.KINDS
    scales = g.SCALES
    switches = g.SWITCHES
    families = ("square", "loop", "piece", "row", "column", "sideways")
    usual_families = ("square", "loop", "piece")
    afterstate_type = "int8"

    def seed(self) -> Floats:
        return seed_genes()

    def identities(self, genes: Floats) -> list[bytes]:
        return g.identities(g.decode(genes))

    def can_vary(self, genes: Floats) -> Array:
        return g.can_vary(g.decode(genes))

    def read_genes(self, genes: Floats) -> Array:
        return g.read_genes(genes)

    def readable(self, genes: Floats) -> Module:
        return Module.from_genes(genes)

    def cells(self, genes: Floats) -> list[str]:
        return module_cells(Module.from_genes(genes))

    def keras_model(self, genes: Floats, score_type: str) -> Any:
        from tetris_ne.tetris.network.stock_model import stock_model  # loads TensorFlow

        return stock_model(genes, score_type)


GENOME = TetrisGenome()
