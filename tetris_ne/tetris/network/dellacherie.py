"""Dellacherie's player in six modules: the network that users know as `seed`."""

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.tetris.network.module import Module

DELLACHERIES_MODULES = (
    # landing height
    Module(input="piece", shape="row", taps="+" * 10, bias=-0.5, midpoint=True, weight=-1),
    # lines
    Module(input="locked", shape="row", taps="+" * 10, bias=-9.5, weight=1),
    # row transitions
    Module(taps=".../+-./...", bias=-0.5, side_padding=1, flip="left-right", weight=-1),
    # column transitions
    Module(taps=".+./.-./...", bias=-0.5, weight=-2),
    # holes
    Module(taps=".+./.-./...", bias=-0.5, loop="down", weight=-4),
    # wells
    Module(taps=".../+-+/...", bias=-1.5, side_padding=1, loop="down", weight=-1),
)


def seed_genes() -> Floats:
    """Return their genes, [module, 32]."""
    return np.array([module.to_genes() for module in DELLACHERIES_MODULES])
