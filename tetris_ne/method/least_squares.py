"""The regression of advantages on the modules' outputs, by its normal equations.

The *design matrix* has a row for each module and a column for each pair. An entry is the module's
output on the rival move, less that on the chosen one. The weights should explain the advantages of
the near-tied pairs, and keep the action gaps of the anchoring pairs.

Near-tied pairs alone would not do. Their gaps are all near 0, so on them any one module is nearly a
mix of the others, and looks free to lose.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tetris_ne.support.arrays import Array, Floats

# How much the anchoring pairs count together, beside the near-tied ones.
_ANCHORING_SHARE = 0.5
# Per near-tied pair. It keeps modules that seldom fire from huge weights, and from chance gains.
_RIDGE = 1e-4
# Of a module's own sum of squares. It outweighs the rounding of float32.
_RELATIVE_RIDGE = 1e-5
# Of a candidate's own sum of squares. A near twin of a present module must not look new.
_TWIN_RIDGE = 2e-3
_PAIRS_AT_ONCE = 2048  # few enough that a sum in float32 is nearly always exact


def anchoring_weights(gaps: Array, usual_gap: float) -> Array:
    """Return a factor for each anchoring pair, so that a change counts against its own gap."""
    factors: Array = (usual_gap / (usual_gap + np.abs(gaps))).astype(np.float32)
    return factors


@dataclass(frozen=True)
class Moments:
    """The sufficient statistics of a sample, for some modules. Those of two samples add up."""

    near_tied: Floats  # [module, module]: the design matrix times its transpose
    anchoring: Floats  # the same, with each pair under its `anchoring_weights`
    with_advantages: Floats  # [module]: the design matrix times the advantages
    advantage_squares: float
    near_tied_count: int
    anchoring_count: int

    @classmethod
    def of(cls, near_tied: Array, advantages: Array, anchoring: Array) -> "Moments":
        """Sum up two design matrices, of which the `anchoring` one is already weighted."""
        return cls(
            near_tied=_products(near_tied),
            anchoring=_products(anchoring),
            with_advantages=(near_tied @ advantages).astype(float),
            advantage_squares=float(advantages @ advantages),
            near_tied_count=len(advantages),
            anchoring_count=anchoring.shape[1],
        )

    def __add__(self, other: "Moments") -> "Moments":
        return Moments(**{name: own + getattr(other, name) for name, own in vars(self).items()})

    @property
    def anchoring_factor(self) -> float:
        """Return how much one anchoring pair counts, beside a near-tied one."""
        return _ANCHORING_SHARE * self.near_tied_count / max(self.anchoring_count, 1)

    def ridge(self, squares: Floats) -> Floats:
        """Return what is added to some modules' sums of squares."""
        return _RIDGE * self.near_tied_count + _RELATIVE_RIDGE * squares

    def gram(self) -> Floats:
        """Return the matrix of the normal equations, [module, module]."""
        gram = self.near_tied + self.anchoring_factor * self.anchoring
        return gram + np.diag(self.ridge(gram.diagonal()))

    def targets(self, stretches: "Stretches") -> Floats:
        """Return the right side of the normal equations, [module], if these are all stretches'."""
        factor = scale_of(stretches) * self.anchoring_factor
        anchored = sum(factor * moments.anchoring @ weights for moments, weights in stretches)
        return self.with_advantages + anchored


# The moments of each stretch of the game, with the network's weights there.
Stretches = Sequence[tuple[Moments, Floats]]


def scale_of(stretches: Stretches) -> float:
    """Return the advantage that goes with a unit of a network's score, or 0 if none does."""
    squares = sum(weights @ moments.near_tied @ weights for moments, weights in stretches)
    products = sum(weights @ moments.with_advantages for moments, weights in stretches)
    return max(float(products / squares), 0.0) if squares else 0.0


def _products(design: Array) -> Floats:
    modules, pairs = design.shape
    products = np.zeros((modules, modules))
    for first in range(0, pairs, _PAIRS_AT_ONCE):
        part = design[:, first : first + _PAIRS_AT_ONCE]
        products += part @ part.T
    return products


@dataclass(frozen=True)
class Candidates:
    """The rows that some further modules would add to the normal equations."""

    products: Floats  # [candidate, member]
    squares: Floats  # [candidate], with the ridge
    targets: Floats  # [candidate]


class Fit:
    """The least-squares fit of some modules, its *members*. A *gain* is a fall in its error."""

    def __init__(self, gram: Floats, targets: Floats, is_pinned: Array) -> None:
        """`gram` is [member, member], and `targets` and `is_pinned` are [member]."""
        self._inverse = np.linalg.inv(gram)
        self._weights = self._inverse @ targets
        self._is_pinned = is_pinned

    def saliencies(self) -> Floats:
        """Return what the error rises by without each member, once the others are refitted.

        This is the saliency of Optimal Brain Surgeon (Hassibi and Stork 1993).
        """
        return np.where(self._is_pinned, np.inf, self._weights**2 / self._inverse.diagonal())

    def gains(self, candidates: Candidates) -> Floats:
        """Return what each candidate gains beside all the members, [candidate]."""
        _, with_residuals, unexplained = self._partialled_out(candidates)
        gains: Floats = with_residuals**2 / (unexplained + _TWIN_RIDGE * candidates.squares)
        return gains

    def gains_in_place(self, candidates: Candidates) -> Floats:
        """Return what each candidate gains in place of each member, [candidate, member]."""
        mixes, with_residuals, unexplained = self._partialled_out(candidates)
        # The candidate joins, and takes over a part of the members' weights. Then one leaves.
        weights = self._weights - mixes * (with_residuals / unexplained)[:, None]
        inverse_diagonal = self._inverse.diagonal() + mixes**2 / unexplained[:, None]
        gains = (with_residuals**2 / unexplained)[:, None] - weights**2 / inverse_diagonal
        return np.where(self._is_pinned, -np.inf, gains)

    def _partialled_out(self, candidates: Candidates) -> tuple[Floats, Floats, Floats]:
        """Return the mix of members nearest to each candidate, and two sums for what is left.

        They are its product with the residuals, and its sum of squares.
        """
        mixes = candidates.products @ self._inverse
        with_residuals = candidates.targets - candidates.products @ self._weights
        unexplained = candidates.squares - (mixes * candidates.products).sum(axis=1)
        return mixes, with_residuals, unexplained
