"""A module's fitness: how much more of the verdicts the network would explain with it."""

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.regression.fit import Candidates, Fit
from tetris_ne.method.regression.moments import Moments, clear_emphasis

_TINY = 1e-30


class Gain:
    """A judge of candidates against one network, a whole population in one matrix product."""

    def __init__(
        self,
        present: Array,
        verdicts: Array,
        *,
        weights: Floats,
        lead: float,
        is_pinned: Array,
        is_full: bool,
    ) -> None:
        """`present` is the network's differences, [module, call]: close calls, then clear ones.

        In a network that `is_full`, a candidate must take the place of a module.
        """
        count = len(verdicts)
        margins = weights.astype(np.float32) @ present[:, count:]
        emphasis = clear_emphasis(margins, lead)
        self._moments = Moments.of(present[:, :count], verdicts, present[:, count:] * emphasis)
        self._emphasis = emphasis * np.float32(np.sqrt(self._moments.clear_factor))
        wanted = np.concatenate([verdicts, self._moments.scale(weights) * margins])
        self._present_and_wanted = self._emphasised(np.vstack([present, wanted], dtype=np.float32))
        self._fit = Fit(self._moments.gram(), self._moments.targets(weights), is_pinned)
        self._must_replace = is_full and not is_pinned.all()

    def of(self, differences: Array) -> Floats:
        """Return each candidate's gain, in percent of the verdicts' sum of squares.

        `differences` is [candidate, call], and is used up. In a full network, the gain is counted
        from the network without its least useful module, so it is never negative.
        """
        differences = self._emphasised(differences)
        products = (differences @ self._present_and_wanted.T).astype(float)
        # `sum` adds in pairs. A running sum in float32 would be off by more than the ridge, and a
        # twin of a present module would then seem to gain without bound.
        squares = np.square(differences).sum(axis=1).astype(float)
        candidates = Candidates(
            products=products[:, :-1],
            squares=squares + self._moments.ridge(squares),
            targets=products[:, -1],
        )
        if self._must_replace:
            gains = self._fit.gains_in_place(candidates).max(axis=1) + self._fit.worths().min()
        else:
            gains = self._fit.gains(candidates)
        percents: Floats = 100 * gains / max(self._moments.verdict_squares, _TINY)
        return percents

    def _emphasised(self, differences: Array) -> Array:
        differences[:, self._moments.close_count :] *= self._emphasis
        return differences
