"""Which modules join and leave the network, and the closed-form step of its weights.

All of it is least squares on the close calls. Were the network perfect, no mix of its modules'
differences would predict the verdicts better than its own margins do.
"""

from collections.abc import Sequence

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.regression.pruning import pruned
from tetris_ne.tetris.fitness.judged.first_recipe.gain import RIDGE, TWIN_RIDGE
from tetris_ne.tetris.fitness.judged.first_recipe.gram import gram_of

# A gain must be this many times what a useless module gains by chance.
_SIGNIFICANT = 10
# The most that a step may change a close call's margin, on average, in usual leads. The sample
# says nothing about decisions that are further from a tie.
_TRUST_RADIUS = 0.3
# How much the clear calls count beside the close ones, when a change is measured.
_CLEAR_SHARE = 0.5


class Refit:
    """A network chosen from a pool of modules, of which the first are its present ones.

    `members` lists the network's modules by their place in the pool, and `weights` is [member].
    """

    def __init__(self, differences: Array, verdicts: Array, weights: Floats, lead: float) -> None:
        """`differences` is [pool, call]: first the close calls of `verdicts`, then clear calls.

        `weights` are the present modules', and `lead` is the usual margin of the network's choice.
        """
        count = len(verdicts)
        close = differences[:, :count]
        clear = differences[:, count:]
        self._lead = lead
        self._gram = gram_of(close) / count
        self._ridged_gram = self._gram + RIDGE * np.eye(len(differences))
        self._slopes = (close @ verdicts).astype(float) / count
        self._least_gain = _SIGNIFICANT * float(verdicts @ verdicts) / count**2
        # A change that hardly shows in close calls could still turn a blunder into the choice. So
        # changes are also measured on clear calls, each against its own margin.
        margins = np.abs(weights @ clear[: len(weights)])
        clear = clear * (lead / (lead + margins))
        self._metric = self._ridged_gram + _CLEAR_SHARE * clear @ clear.T / max(clear.shape[1], 1)
        self.members = list(range(len(weights)))
        self.weights = weights

    def replace(self, module: int, candidates: Sequence[int]) -> None:
        """Put the best candidate in the module's place, if it is clearly better and a safe step."""
        before = self._over_the_pool(self.members, self.weights)
        to_beat = self._explained(self.members) + self._least_gain
        networks = [[new if old == module else old for old in self.members] for new in candidates]
        for members in sorted(networks, key=self._explained, reverse=True):
            nearest_weights = _solve(self._metric, members, self._metric @ before)
            change = self._over_the_pool(members, nearest_weights) - before
            is_safe = self._size_of(change) < _TRUST_RADIUS
            if is_safe and self._explained(members) > to_beat:
                self.members = members
                self.weights = nearest_weights
                return

    def add(self, candidates: Sequence[int], count: int) -> None:
        """Add up to `count` at weight 0, each the one that gains most beside those before it."""
        if not len(candidates):
            return
        pool = np.array(candidates, int)
        gram = self._ridged_gram
        for _ in range(count):
            shared = gram[self.members][:, pool]
            # Each candidate as a mix of the members, [member, candidate].
            mixes = _solve(gram, self.members, gram[:, pool])
            slopes = self._slopes[pool] - self._slopes[self.members] @ mixes
            unexplained = gram.diagonal()[pool] * (1 + TWIN_RIDGE) - (shared * mixes).sum(axis=0)
            gains = slopes**2 / unexplained
            if gains.max() <= self._least_gain:
                return
            self.members = [*self.members, int(pool[gains.argmax()])]
            self.weights = np.append(self.weights, 0.0)

    def step_weights(self, rate: float) -> None:
        """Take a Newton step towards the regression's weights, damped by `rate` from 0 to 1."""
        weights = self._over_the_pool(self.members, self.weights)
        margin_squares = weights @ self._ridged_gram @ weights
        # Verdict per unit of margin: the regression's scale, against that of the network.
        scale = weights @ self._slopes / margin_squares if margin_squares else 0.0
        residual_slopes = self._slopes - scale * self._gram @ weights
        direction = _solve(self._metric, self.members, residual_slopes)
        size = self._size_of(self._over_the_pool(self.members, direction))
        if not size:
            return
        # A network whose margins say nothing of the verdicts has no scale, and goes all it may.
        wanted = rate * size / scale if scale > 0 else _TRUST_RADIUS
        self.weights = self.weights + direction * (min(wanted, _TRUST_RADIUS) / size)

    def prune_to(self, size: int) -> None:
        """Drop the least useful modules past that size. The other weights make up for them."""
        inverse = np.linalg.inv(self._metric[np.ix_(self.members, self.members)])
        kept, weights = pruned(inverse, self.weights, count=len(self.members) - size)
        self.members = np.array(self.members)[kept].tolist()
        self.weights = weights[kept]

    def _explained(self, members: list[int]) -> float:
        """Return the mean square of the verdicts that a regression on some modules explains."""
        return float(self._slopes[members] @ _solve(self._ridged_gram, members, self._slopes))

    def _over_the_pool(self, members: list[int], weights: Floats) -> Floats:
        """Return some members' weights as [pool], with 0 for all other modules."""
        spread = np.zeros(len(self._gram))
        spread[members] = weights
        return spread

    def _size_of(self, change: Floats) -> float:
        """Return what a change of the pool's weights does to margins, in usual leads."""
        return float(np.sqrt(change @ self._metric @ change)) / self._lead


def _solve(gram: Floats, members: list[int], products: Floats) -> Floats:
    """Solve the normal equations with only some of the pool's modules."""
    solution: Array = np.linalg.solve(gram[np.ix_(members, members)], products[members])
    return solution
