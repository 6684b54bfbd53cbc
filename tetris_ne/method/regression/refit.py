"""Which modules join and leave the network, and the step of its weights."""

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.regression.fit import Candidates, Fit
from tetris_ne.method.regression.moments import Moments

# A gain must be this many times what a useless module gains by chance.
_SIGNIFICANT = 10
# The most that a step may change a call's margin, on average, in usual leads. The sample says
# nothing about decisions that are further from a tie.
_TRUST_RADIUS = 0.3


class Refit:
    """A network chosen from a pool of modules, of which the first are its present ones.

    `members` lists the network's modules by their place in the pool.
    """

    def __init__(self, moments: Moments, weights: Floats, lead: float, is_pinned: Array) -> None:
        """`weights` and `is_pinned` are the present modules', and `lead` is their usual margin."""
        self.members = list(range(len(weights)))
        newcomers = 0, len(moments.slopes) - len(weights)
        self._weights = np.pad(weights, newcomers)
        self._is_pinned = np.pad(is_pinned, newcomers)
        self._waiting = list(range(len(weights), len(moments.slopes)))
        self._moments = moments
        self._lead = lead
        self._gram = moments.gram()
        self._targets = moments.targets(self._weights)
        self._least_gain = _SIGNIFICANT * moments.verdict_squares / moments.close_count

    def cut_to(self, size: int) -> None:
        """Drop the least useful modules past that size, one at a time."""
        while len(self.members) > size and not self._is_pinned[self.members].all():
            del self.members[int(self._fit().worths().argmin())]

    def admit_best(self, size: int) -> bool:
        """Let in the module that gains most, if it clearly does, and tell whether one came.

        In a network of that `size`, it takes the place of the module with which it gains most.
        """
        if not self._waiting:
            return False
        candidates = Candidates(
            products=self._gram[np.ix_(self._waiting, self.members)],
            squares=self._gram.diagonal()[self._waiting],
            targets=self._targets[self._waiting],
        )
        is_full = len(self.members) >= size
        fit = self._fit()
        gains = fit.gains_in_place(candidates) if is_full else fit.gains(candidates)[:, None]
        if gains.max() <= self._least_gain:
            return False
        best, place = np.unravel_index(gains.argmax(), gains.shape)
        if is_full:
            self.members[place] = self._waiting.pop(best)
        else:
            self.members.append(self._waiting.pop(best))
        return True

    def weights(self, rate: float) -> Floats:
        """Return the members' weights, a share `rate` of the way to those of the regression.

        They set out from the weights that come nearest to the present network's margins.
        """
        gram = self._gram[np.ix_(self.members, self.members)]
        nearest: Array = np.linalg.solve(gram, self._gram[self.members] @ self._weights)
        scale = self._moments.scale(self._weights)
        residual_slopes = self._moments.slopes - scale * self._moments.close @ self._weights
        direction = np.linalg.solve(gram, residual_slopes[self.members])
        size = np.sqrt(direction @ gram @ direction / self._moments.close_count) / self._lead
        if not size:
            return nearest
        # A network whose margins say nothing of the verdicts has no scale, and goes all it may.
        wanted = rate * size / scale if scale else _TRUST_RADIUS
        stepped: Floats = nearest + direction * min(wanted, _TRUST_RADIUS) / size
        return stepped

    def _fit(self) -> Fit:
        gram = self._gram[np.ix_(self.members, self.members)]
        return Fit(gram, self._targets[self.members], self._is_pinned[self.members])
