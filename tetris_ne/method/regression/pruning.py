"""Removing modules at the least cost: Optimal Brain Surgeon (Hassibi and Stork 1993)."""

import numpy as np

from tetris_ne.arrays import Array, Floats


def pruned(
    inverse: Array,
    weights: Floats,
    count: int,
    varies: Array | bool = True,
    is_pinned: Array | bool = False,
) -> tuple[Array, Floats]:
    """Return which modules stay when `count` go, as bool [module], and the new weights of all.

    `inverse`, [module, module], is that of the covariance of the modules' outputs. One module
    always stays, as does any that `is_pinned`. A module that never `varies` costs nothing to
    lose, whatever its weight.
    """
    kept = np.ones(len(weights), bool)
    for _ in range(min(count, len(weights) - 1)):
        # What each loss would add to the squared error, once the others have made up for it.
        loss = weights**2 / np.where(kept, inverse.diagonal(), 1) * varies
        worst = int(np.where(kept & ~np.asarray(is_pinned), loss, np.inf).argmin())
        column = inverse[:, worst]
        weights = weights - weights[worst] / column[worst] * column
        inverse = inverse - np.outer(column, column) / column[worst]
        kept[worst] = False
    return kept, weights
