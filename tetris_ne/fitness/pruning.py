"""Removing modules at the least cost: Optimal Brain Surgeon (Hassibi and Stork 1993)."""

import numpy as np

from tetris_ne.arrays import Array, Floats


def without(inverse: Floats, weights: Floats, module: int) -> tuple[Floats, Floats]:
    """Both once the module's weight is 0, and the other weights have made up for it.

    `inverse`, [module, module], is that of the covariance of the modules' outputs.
    """
    column = inverse[:, module]
    return (
        inverse - np.outer(column, column) / column[module],
        weights - weights[module] / column[module] * column,
    )


def pruned(inverse: Array, weights: Floats, varies: Array, count: int) -> tuple[Array, Floats]:
    """Which modules stay when `count` go, and the new weights of all. One always stays.

    A module that never `varies` costs nothing to lose, whatever its weight.
    """
    kept = np.ones(len(weights), bool)
    for _ in range(min(count, len(weights) - 1)):
        loss = weights**2 / np.where(kept, inverse.diagonal(), 1) * varies
        worst = int(np.where(kept, loss, np.inf).argmin())
        inverse, weights = without(inverse, weights, worst)
        kept[worst] = False
    return kept, weights
