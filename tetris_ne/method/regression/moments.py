"""The sums of products on which the regression rests, and its normal equations.

A network is sought whose margins explain the verdicts of the close calls, and keep the margins of
the clear ones. Close calls alone would not do: their margins are all near 0, so there any one
module is nearly a mix of the others, and looks free to lose.
"""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats

# How much the clear calls count together, beside the close ones.
_CLEAR_SHARE = 0.5
# Per close call. It keeps modules that seldom fire from huge weights, and from lucky gains.
_RIDGE = 1e-4
# Of a module's own sum of squares. It outweighs the rounding of float32.
_RELATIVE_RIDGE = 1e-5
_CALLS_AT_ONCE = 2048  # few enough that a sum in float32 is nearly always exact


@dataclass(frozen=True)
class Moments:
    """Sums over some calls, for a pool of modules. Those of two samples add up."""

    close: Floats  # [module, module]: the products of differences in close calls
    clear: Floats  # the same in clear calls, each as `clear_emphasis` weighs it
    slopes: Floats  # [module]: the products of differences and verdicts
    verdict_squares: float
    close_count: int
    clear_count: int

    @classmethod
    def of(cls, close: Array, verdicts: Array, clear: Array) -> "Moments":
        """Sum up differences, [module, call]. Those of the `clear` calls have their emphasis."""
        return cls(
            close=_products(close),
            clear=_products(clear),
            slopes=(close @ verdicts).astype(float),
            verdict_squares=float(verdicts @ verdicts),
            close_count=len(verdicts),
            clear_count=clear.shape[1],
        )

    def __add__(self, other: "Moments") -> "Moments":
        return Moments(**{name: own + getattr(other, name) for name, own in vars(self).items()})

    @property
    def clear_factor(self) -> float:
        """Return how much one clear call counts, beside a close one."""
        return _CLEAR_SHARE * self.close_count / max(self.clear_count, 1)

    def ridge(self, squares: Floats) -> Floats:
        """Return what is added to some modules' sums of squares."""
        return _RIDGE * self.close_count + _RELATIVE_RIDGE * squares

    def gram(self) -> Floats:
        """Return the matrix of the normal equations, [module, module]."""
        gram = self.close + self.clear_factor * self.clear
        return gram + np.diag(self.ridge(gram.diagonal()))

    def scale(self, weights: Floats) -> float:
        """Return the verdict that goes with a unit of a network's margin, or 0 if none does."""
        margin_squares = weights @ self.close @ weights
        return max(float(weights @ self.slopes / margin_squares), 0.0) if margin_squares else 0.0

    def targets(self, weights: Floats) -> Floats:
        """Return the right side of the normal equations, [module], for a network of `weights`."""
        of_clear_calls: Floats = self.scale(weights) * self.clear_factor * self.clear @ weights
        return self.slopes + of_clear_calls


def clear_emphasis(margins: Array, lead: float) -> Array:
    """Return a factor for each clear call, so that a change counts against its own margin."""
    emphasis: Array = (lead / (lead + np.abs(margins))).astype(np.float32)
    return emphasis


def _products(differences: Array) -> Floats:
    modules, calls = differences.shape
    products = np.zeros((modules, modules))
    for first in range(0, calls, _CALLS_AT_ONCE):
        part = differences[:, first : first + _CALLS_AT_ONCE]
        products += part @ part.T
    return products
