"""The space that an optimiser searches."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.support.arrays import Array, Floats


@dataclass(frozen=True)
class SearchSpace:
    """Where a search starts in [0, 1]^n, and how far a typical step takes each gene.

    Args:
        start: A point, [gene].
        steps: The size of a step, [gene]. A gene with a step of 0 is frozen.
        block: How many genes in a row belong together.
        linked: The places of the genes that take correlated steps, if any do.
        mixing: The matrix by which their steps are multiplied.

    Example:
        >>> import numpy as np
        >>> space = SearchSpace(start=np.full(3, 0.5), steps=np.array([0.1, 0.1, 0]))
        >>> space.noise(np.random.default_rng(0), 8).shape
        (8, 3)
    """

    start: Floats
    steps: Floats
    block: int = 1
    linked: Array | None = None
    mixing: Floats | None = None

    @property
    def moving(self) -> Array:
        """Return the places of the genes that are not frozen."""
        return np.flatnonzero(self.steps)

    def displacement(self, units: Floats) -> Floats:
        """Return a change to all genes, from a number of steps for each moving gene."""
        change = np.zeros((*units.shape[:-1], len(self.start)))
        change[..., self.moving] = units * self.steps[self.moving]
        if self.linked is not None and self.mixing is not None:
            change[..., self.linked] = change[..., self.linked] @ self.mixing.T
        return change

    def point(self, units: Floats) -> Floats:
        """Return the point that many steps from the start, reflected into [0, 1]."""
        return reflect(self.start + self.displacement(units))

    def noise(self, rng: np.random.Generator, count: int) -> Floats:
        """Return `count` random steps, as [step, gene]."""
        return self.displacement(rng.standard_normal((count, len(self.moving))))

    def spread(self, points: Floats) -> float:
        """Return how far a population is scattered, in steps."""
        change = points - points.mean(axis=0)
        if self.linked is not None and self.mixing is not None:
            change[:, self.linked] = np.linalg.solve(self.mixing, change[:, self.linked].T).T
        units = change[:, self.moving] / self.steps[self.moving]
        return float(np.sqrt(np.mean(units**2)))

    def holding(self, points: Floats) -> Floats:
        """Return `points` with the frozen genes exactly as they started."""
        return np.where(self.steps > 0, points, self.start)

    def as_blocks(self, point: Floats) -> Floats:
        """Return a point as [block, gene], with the frozen genes exactly as they started."""
        return self.holding(point).reshape(-1, self.block)


def reflect(points: Floats) -> Floats:
    """Fold points into [0, 1], leaving those inside exactly as they are."""
    inside = (points >= 0) & (points <= 1)
    return np.where(inside, points, 1 - np.abs(points % 2 - 1))
