"""The network that a run starts from, which counts the tiles."""

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.method.networks.genes import GENES, with_weights
from tetris_ne.twenty48.network import genes as g

# Windows anchored on a corner, on an edge and inside, with their weights. The eight symmetries
# take a corner or an inner cell to each of its kind twice, and an edge cell once.
_WEIGHTS_BY_WINDOW = {0: -0.5, 1: -1.0, 3: -0.5}


def seed_genes() -> Floats:
    """Return three modules that have only an anchor. Each tile costs them 1."""
    genes = np.zeros((len(_WEIGHTS_BY_WINDOW), GENES))
    genes[:, [g.FAMILY, g.THRESHOLD, g.SPAN]] = 1
    genes[:, g.WINDOW] = (np.array(list(_WEIGHTS_BY_WINDOW)) + 0.5) / len(g.WINDOWS)
    genes[:, g.RANGES] = [0, 1] * 3
    return with_weights(genes, np.array(list(_WEIGHTS_BY_WINDOW.values())))
