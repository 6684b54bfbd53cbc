"""A module's fitness: how much of the verdicts it explains that the network cannot.

A ridge regression of the verdicts on the present modules' differences leaves a residual. A
candidate gains g² / v, where g is its product with that residual, and v is the part of its own sum
of squares that the present modules do not explain.
"""

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.tetris.fitness.judged.first_recipe.gram import gram_of

# Per close call. It keeps modules that seldom fire from huge weights, and from lucky gains.
RIDGE = 1e-4
# Of a candidate's own sum of squares. A near twin of a present module must not look new.
TWIN_RIDGE = 2e-3
_TINY = 1e-30


class Gain:
    """A judge of candidates against one network, a whole population in one matrix product."""

    def __init__(self, present: Array, verdicts: Array) -> None:
        """`present` is the network's differences, [module, call], and `verdicts` is [call]."""
        self._ridge = RIDGE * len(verdicts)
        gram = gram_of(present) + self._ridge * np.eye(len(present))
        self._whitening = np.linalg.inv(np.linalg.cholesky(gram))
        # Orthonormal rows, but for the ridge, that span what the present modules can explain.
        basis = self._whitening.astype(np.float32) @ present
        self._explained = basis @ verdicts
        residual = verdicts - self._explained @ basis
        # One product with this gives a candidate's coordinates in the basis, and then its g.
        self._basis_and_residual = np.vstack([basis, residual])
        self._percent = 100 / max(float(verdicts @ verdicts), _TINY)

    def of(self, candidates: Array, in_place_of: int | None = None) -> Floats:
        """Return each candidate's gain, in percent of the verdicts' sum of squares.

        `candidates` is their differences, [candidate, call]. `in_place_of` leaves one present
        module out, so that this module itself gains what it is worth.
        """
        products = (candidates @ self._basis_and_residual.T).astype(float)
        coordinates = products[:, :-1]
        slopes = products[:, -1]
        squares = np.einsum("ij,ij->i", candidates, candidates).astype(float)
        unexplained = squares - np.square(coordinates).sum(axis=1)
        if in_place_of is not None:
            # The direction in the basis that only this module reaches.
            direction = self._whitening[:, in_place_of]
            direction = direction / np.linalg.norm(direction)
            along = coordinates @ direction
            slopes = slopes + along * (self._explained @ direction)
            unexplained += np.square(along)
        gains: Floats = slopes**2 / (unexplained.clip(0) + self._ridge + TWIN_RIDGE * squares)
        return gains * self._percent
