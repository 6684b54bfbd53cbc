"""Adam (Kingma and Ba 2015) on the weights of a network, in the steps of a search space."""

import numpy as np

from tetris_ne.method.optimizers.base import SavedAttributes
from tetris_ne.method.search_space import SearchSpace
from tetris_ne.networks.genes import GENES, WEIGHT
from tetris_ne.support.arrays import Floats

_MEAN_DECAY = 0.8
_SQUARE_DECAY = 0.99
# Of the mean spread of the gradients. It slows the weights that play has hardly tested.
_SPREAD_FLOOR = 0.1
_TINY = 1e-30


class Adam(SavedAttributes):
    """Adam (Kingma and Ba 2015), up a noisy gradient. Only the weights move."""

    _saved = ("genes", "mean", "square", "steps")

    def __init__(self, space: SearchSpace) -> None:
        self._genes = space.start.reshape(-1, GENES)
        weights = space.moving[space.moving % GENES == WEIGHT]
        one_step_each = weights[:, None] == space.moving
        # How far each unit of the space moves each weight's gene, [unit, module].
        self._moves = space.displacement(one_step_each)[:, WEIGHT::GENES]
        self._mean = np.zeros(len(weights))
        self._square = np.zeros(len(weights))
        self._steps = np.array(0)

    @property
    def genes(self) -> Floats:
        """Return the network as it now stands, [module, 32]."""
        return self._genes

    def climb(self, slopes: Floats) -> None:
        """Take one step, given the gradient by each module's weight, [module]."""
        gradient = self._moves @ slopes
        self._steps = self._steps + 1
        self._mean = _MEAN_DECAY * self._mean + (1 - _MEAN_DECAY) * gradient
        self._square = _SQUARE_DECAY * self._square + (1 - _SQUARE_DECAY) * gradient**2
        spread = np.sqrt(self._square / (1 - _SQUARE_DECAY**self._steps))
        units = self._mean / (spread + _SPREAD_FLOOR * spread.mean() + _TINY)
        self._genes = self._genes.copy()
        self._genes[:, WEIGHT] = np.clip(self._genes[:, WEIGHT] + units @ self._moves, 0, 1)
