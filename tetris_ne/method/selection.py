"""Stepwise selection of the network's modules, and a conservative step of their weights.

A fit to the advantages holds only near the present policy. So the weights go a part of the way to
it, as the policy does in conservative policy iteration (Kakade and Langford 2002).
"""

import operator
from functools import reduce

import numpy as np

from tetris_ne.method.least_squares import Candidates, Fit, Moments, scale_of
from tetris_ne.support.arrays import Array, Floats

# A gain must be this many times what a useless module gains by chance.
_F_TO_ENTER = 10
# The most that a step may change a pair's action gap, on average, in usual gaps. The sample says
# nothing about decisions that are further from a tie.
_TRUST_RADIUS = 0.3
# A stretch with this share of the pairs goes half of the way that it would alone.
_DAMPING = 0.5


class Selection:
    """A network chosen from a pool of modules, of which the first are its present ones.

    `members` lists the network's modules by their place in the pool.
    """

    def __init__(self, by_stretch: list[Moments], weights: Floats, is_pinned: Array) -> None:
        """`weights`, [stretch, module], and `is_pinned` are those of the present modules."""
        moments = reduce(operator.add, by_stretch)
        pool = len(moments.with_advantages)
        self.members = list(range(len(is_pinned)))
        self._waiting = list(range(len(is_pinned), pool))
        self._weights = np.pad(weights, ((0, 0), (0, len(self._waiting))))
        self._is_pinned = np.pad(is_pinned, (0, len(self._waiting)))
        self._stretches = list(zip(by_stretch, self._weights, strict=True))
        self._moments = moments
        self._gram = moments.gram()
        self._scale = scale_of(self._stretches)
        self._targets = moments.targets(self._stretches)
        self._least_gain = _F_TO_ENTER * moments.advantage_squares / moments.near_tied_count

    def eliminate_to(self, size: int) -> None:
        """Backward elimination: drop the least salient modules past that size, one at a time."""
        while len(self.members) > size and not self._is_pinned[self.members].all():
            del self.members[int(self._fit().saliencies().argmin())]

    def add_best(self, size: int) -> bool:
        """Forward selection: add the module that gains most if that is significant, and tell so.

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

    def stepped_weights(self, rate: float, usual_gap: float) -> Floats:
        """Return the members' weights, a share `rate` of the way to those of the regression.

        They set out from the weights that come nearest to the present network's action gaps.
        They are [stretch, member]. All stretches take one step, and each a damped one of its own.
        """
        members = np.ix_(self.members, self.members)
        gram = self._gram[members]
        scale = self._scale
        nearest: Array = np.linalg.solve(gram, self._gram[self.members] @ self._weights.T).T
        with_residuals = [
            (moments.with_advantages - scale * moments.near_tied @ weights)[self.members]
            for moments, weights in self._stretches
        ]
        shared = np.linalg.solve(gram, sum(with_residuals))
        direction = np.tile(shared, (len(self._stretches), 1))
        for place, (moments, _) in enumerate(self._stretches if len(direction) > 1 else ()):
            own = moments.gram()[members]
            left = with_residuals[place] - own @ shared
            direction[place] += np.linalg.solve(own + _DAMPING * gram, left)
        size = np.sqrt(shared @ gram @ shared / self._moments.near_tied_count) / usual_gap
        if not size:
            return nearest
        # A network whose scores say nothing of the advantages has no scale, and goes all it may.
        wanted = rate * size / scale if scale else _TRUST_RADIUS
        stepped: Floats = nearest + direction * min(wanted, _TRUST_RADIUS) / size
        return stepped

    def _fit(self) -> Fit:
        gram = self._gram[np.ix_(self.members, self.members)]
        return Fit(gram, self._targets[self.members], self._is_pinned[self.members])
