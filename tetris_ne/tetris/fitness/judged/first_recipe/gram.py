"""The products of all pairs of modules' differences, on which every regression here rests."""

import numpy as np

from tetris_ne.arrays import Array, Floats

_CALLS_AT_ONCE = 4096  # float64 for one part of the sample at a time saves memory


def gram_of(differences: Array) -> Floats:
    """Return the sums of products, [module, module], of `differences`, [module, call].

    They are exact, since differences are multiples of a half. In float32, the rounding for loops
    with large outputs can outweigh the ridge, and leave a matrix that has no inverse.
    """
    modules, calls = differences.shape
    gram = np.zeros((modules, modules))
    for first in range(0, calls, _CALLS_AT_ONCE):
        part = differences[:, first : first + _CALLS_AT_ONCE].astype(float)
        gram += part @ part.T
    return gram
