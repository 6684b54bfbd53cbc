"""What the genes of a module mean in 2048."""

from types import MappingProxyType
from typing import Any

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.interface import Genome
from tetris_ne.twenty48.network import genes as g
from tetris_ne.twenty48.network.module import Module
from tetris_ne.twenty48.network.seed import seed_genes


class TileGenome(Genome):
    """The genes of docs/2048.md."""

    kinds = g.KINDS
    scales = dict.fromkeys(g.KINDS, 1.0)
    switches = MappingProxyType({"slope": g.SLOPE})
    families = g.FAMILIES
    usual_families = g.FAMILIES
    afterstate_type = "float32"

    def seed(self) -> Floats:
        return seed_genes()

    def identities(self, genes: Floats) -> list[bytes]:
        return [module.tobytes() for module in g.decode(genes)]

    def can_vary(self, genes: Floats) -> Array:
        return np.ones(len(genes), bool)  # even one with no tap counts the levels in use

    def read_genes(self, genes: Floats) -> Array:
        return g.read_genes(genes)

    def readable(self, genes: Floats) -> Module:
        return Module(genes)

    def cells(self, genes: Floats) -> list[str]:
        return Module(genes).cells()

    def keras_model(self, genes: Floats, score_type: str) -> Any:
        from tetris_ne.twenty48.network.stock_model import stock_model  # loads TensorFlow

        return stock_model(genes, score_type)


GENOME = TileGenome()
