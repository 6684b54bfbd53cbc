"""The network that a run starts from."""

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.errors import InputError
from tetris_ne.game.streams import private_seed
from tetris_ne.network import genes as g
from tetris_ne.network.network import load_network
from tetris_ne.training.config import Config

_DEFAULT_MODULES = 6


def starting_genes(config: Config) -> Floats:
    """[module, 32], before any growth."""
    start, shape = config.network.start, (config.network.modules or _DEFAULT_MODULES, g.GENES)
    if start == "flat":
        genes = np.full(shape, 0.5)
    elif start == "random":
        genes = np.random.default_rng(private_seed(config.seed, "start")).random(shape)
    else:
        try:
            genes = load_network(start).genes
        except InputError as error:
            raise InputError(f"network.start: {error}") from None
    return g.switched_off(genes, [g.SWITCHES[name] for name in config.network.switch_off])
