"""A module's fitness: how much of the critic's verdicts it explains that the network cannot.

In each close call, a module's *difference* is its output on the rival less that on the choice. A
ridge regression of the verdicts on the present modules' differences leaves a residual. A candidate
gains g² / v, where g is its product with that residual, and v is the part of its own sum of
squares that the present modules do not explain.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import Backend
from tetris_ne.game.rules import Rules

# Per close call. It keeps modules that seldom fire from huge weights, and from lucky gains.
RIDGE = 1e-4
# Of a candidate's own sum of squares. A near twin of a present module must not look new.
TWIN_RIDGE = 2e-3


@dataclass(frozen=True)
class CloseCalls:
    boards: Array  # [close call, chosen or rival, input, row], in random order
    verdicts: Array  # [close call]: how much safer the rival is, in log risk
    clear: Array  # as `boards`, with any placement for a rival, and no verdicts
    lead: float  # the usual lead of the network's choice
    pieces: int  # that it took to find them

    def first(self, share: float) -> "CloseCalls":
        count = math.ceil(share * len(self.verdicts))
        return replace(self, boards=self.boards[:count], verdicts=self.verdicts[:count])


def differences(backend: type[Backend], rules: Rules, genes: Floats, calls: Array) -> Array:
    """From genes [module, 32] and boards [close call, 2, input, row] to [module, close call]."""
    outputs = backend([genes]).outputs(calls.reshape(-1, *calls.shape[2:]), rules)
    found: Array = np.subtract(outputs[:, 1::2], outputs[:, ::2], order="C")
    return found


class Gain:
    def __init__(self, present: Array, verdicts: Array) -> None:
        """From the network's differences [module, close call], and the verdicts [close call]."""
        self._ridge = RIDGE * len(verdicts)
        gram = (present @ present.T).astype(float) + self._ridge * np.eye(len(present))
        self._whitening = np.linalg.inv(np.linalg.cholesky(gram))
        basis = self._whitening.astype(np.float32) @ present
        self._explained = basis @ verdicts
        # One product with this gives a candidate's coordinates in the basis, and then its g.
        self._probes = np.vstack([basis, verdicts - self._explained @ basis])
        self._percent = 100 / max(float(verdicts @ verdicts), 1e-30)

    def of(self, candidates: Array, in_place_of: int | None = None) -> Floats:
        """In percent of the verdicts' sum of squares, from differences [candidate, close call].

        `in_place_of` leaves one present module out, so that module itself gains what it is worth.
        """
        products = (candidates @ self._probes.T).astype(float)
        coordinates, slope = products[:, :-1], products[:, -1]
        squares = np.einsum("ij,ij->i", candidates, candidates).astype(float)
        unexplained = squares - np.square(coordinates).sum(axis=1)
        if in_place_of is not None:
            # The direction in the basis that only this module reaches.
            own = self._whitening[:, in_place_of] / np.linalg.norm(self._whitening[:, in_place_of])
            slope = slope + coordinates @ own * (self._explained @ own)
            unexplained += np.square(coordinates @ own)
        gains: Floats = slope**2 / (unexplained.clip(0) + self._ridge + TWIN_RIDGE * squares)
        return gains * self._percent
