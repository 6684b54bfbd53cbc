"""Which modules join and leave the network, and the closed-form step of its weights.

All of it is least squares on the close calls. Were the network perfect, no mix of its modules'
differences would predict the verdicts better than its own margins do.
"""

from collections.abc import Sequence

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.fitness.judged.gain import RIDGE, TWIN_RIDGE, CloseCalls
from tetris_ne.fitness.pruning import pruned

# A gain must be this many times what a useless module gains by chance.
_SIGNIFICANT = 10
# The most that a step may change a close call's margin, on average, in usual leads. The sample
# says nothing about decisions that are further from a tie.
_TRUST = 0.3
_CLEAR_SHARE = 0.5


def _solve(gram: Floats, members: list[int], products: Floats) -> Floats:
    """Least squares with some of the pool's modules."""
    solution: Array = np.linalg.solve(gram[np.ix_(members, members)], products[members])
    return solution


class Refit:
    """A network chosen from a pool of modules, of which the first are its present ones."""

    def __init__(self, differences: Array, calls: CloseCalls, weights: Floats) -> None:
        """From the pool's differences [module, close call then clear call], and present weights."""
        verdicts, count, self._lead = calls.verdicts, len(calls.verdicts), calls.lead
        close, clear = differences[:, :count], differences[:, count:]
        self._gram = (close @ close.T).astype(float) / count
        self._ridged = self._gram + RIDGE * np.eye(len(differences))
        self._slopes = (close @ verdicts).astype(float) / count
        self._least_gain = _SIGNIFICANT * float(verdicts @ verdicts) / count**2
        # A change that hardly shows in close calls could still turn a blunder into the choice. So
        # changes are also measured on clear calls, each against its own margin.
        clear = clear * (calls.lead / (calls.lead + np.abs(weights @ clear[: len(weights)])))
        self._metric = self._ridged + _CLEAR_SHARE * clear @ clear.T / max(clear.shape[1], 1)
        self.members, self.weights = list(range(len(weights))), weights

    def _explained(self, members: list[int]) -> float:
        return float(self._slopes[members] @ _solve(self._ridged, members, self._slopes))

    def _in_pool(self, members: list[int], weights: Floats) -> Floats:
        spread = np.zeros(len(self._gram))
        spread[members] = weights
        return spread

    def _size(self, change: Floats) -> float:
        """What a change of the pool's weights does to margins, in usual leads."""
        return float(np.sqrt(change @ self._metric @ change)) / self._lead

    def replace(self, module: int, candidates: Sequence[int]) -> None:
        """Put the best candidate in the module's place, if it is clearly better and a safe step."""
        before = self._in_pool(self.members, self.weights)
        to_beat = self._explained(self.members) + self._least_gain
        trials = [[new if old == module else old for old in self.members] for new in candidates]
        for members in sorted(trials, key=self._explained, reverse=True):
            weights = _solve(self._metric, members, self._metric @ before)  # as near as can be
            is_safe = self._size(self._in_pool(members, weights) - before) < _TRUST
            if is_safe and self._explained(members) > to_beat:
                self.members, self.weights = members, weights
                return

    def add(self, candidates: Sequence[int], count: int) -> None:
        """Up to `count` of them at weight 0, each the one that gains most beside those before."""
        pool = np.array(candidates, int)
        for _ in range(count if len(pool) else 0):
            shared = self._ridged[self.members][:, pool]
            by_members = _solve(self._ridged, self.members, self._ridged[:, pool])
            slopes = self._slopes[pool] - self._slopes[self.members] @ by_members
            squares = self._ridged.diagonal()[pool]
            gains = slopes**2 / (squares * (1 + TWIN_RIDGE) - (shared * by_members).sum(axis=0))
            if gains.max() <= self._least_gain:
                return
            self.members = [*self.members, int(pool[gains.argmax()])]
            self.weights = np.append(self.weights, 0.0)

    def step_weights(self, rate: float) -> None:
        """A Newton step towards the regression's weights, damped by `rate`."""
        members, weights = self.members, self._in_pool(self.members, self.weights)
        margin_squares = weights @ self._ridged @ weights
        # Verdict per unit of margin: the regression's scale, against that of the network.
        scale = weights @ self._slopes / margin_squares if margin_squares else 0.0
        direction = _solve(self._metric, members, self._slopes - scale * self._gram @ weights)
        size = self._size(self._in_pool(members, direction))
        length = min(rate * size / scale if scale > 0 else _TRUST, _TRUST)
        self.weights = self.weights + direction * (length / size if size else 0.0)

    def prune_to(self, size: int) -> None:
        inverse = np.linalg.inv(self._metric[np.ix_(self.members, self.members)])
        kept, weights = pruned(inverse, self.weights, np.array(True), len(self.members) - size)
        self.members, self.weights = np.array(self.members)[kept].tolist(), weights[kept]
