"""A regression on a network's modules, and what one more module would gain it."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats

# Of a candidate's own sum of squares. A near twin of a present module must not look new.
_TWIN_RIDGE = 2e-3


@dataclass(frozen=True)
class Candidates:
    """Some modules outside a regression, as it sees them."""

    products: Floats  # [candidate, member]
    squares: Floats  # [candidate], with the ridge
    targets: Floats  # [candidate]: their products with what is to be explained


class Fit:
    """The least-squares weights of some modules, its *members*. Gains are sums of squares."""

    def __init__(self, gram: Floats, targets: Floats, is_pinned: Array) -> None:
        """`gram` is [member, member], and `targets` and `is_pinned` are [member]."""
        self._inverse = np.linalg.inv(gram)
        self._weights = self._inverse @ targets
        self._is_pinned = is_pinned

    def worths(self) -> Floats:
        """Return what the loss of each member would cost, once the others have made up for it."""
        return np.where(self._is_pinned, np.inf, self._weights**2 / self._inverse.diagonal())

    def gains(self, candidates: Candidates) -> Floats:
        """Return what each candidate gains beside all the members, [candidate]."""
        _, slopes, unexplained = self._apart_from_the_members(candidates)
        gains: Floats = slopes**2 / (unexplained + _TWIN_RIDGE * candidates.squares)
        return gains

    def gains_in_place(self, candidates: Candidates) -> Floats:
        """Return what each candidate gains in place of each member, [candidate, member]."""
        mixes, slopes, unexplained = self._apart_from_the_members(candidates)
        # The candidate joins, and takes over a part of the members' weights. Then one leaves.
        weights = self._weights - mixes * (slopes / unexplained)[:, None]
        inverse_diagonal = self._inverse.diagonal() + mixes**2 / unexplained[:, None]
        gains = (slopes**2 / unexplained)[:, None] - weights**2 / inverse_diagonal
        return np.where(self._is_pinned, -np.inf, gains)

    def _apart_from_the_members(self, candidates: Candidates) -> tuple[Floats, Floats, Floats]:
        """Return the mix of members nearest to each candidate, and two sums for what is left.

        They are its product with the residual, and its sum of squares.
        """
        mixes = candidates.products @ self._inverse
        slopes = candidates.targets - candidates.products @ self._weights
        unexplained = candidates.squares - (mixes * candidates.products).sum(axis=1)
        return mixes, slopes, unexplained
