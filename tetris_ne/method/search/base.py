"""The space that is searched, and the shape that every optimiser has."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tetris_ne.arrays import Array, Floats

State = dict[str, Array]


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


def reflect(points: Floats) -> Floats:
    """Fold points into [0, 1], leaving those inside exactly as they are."""
    inside = (points >= 0) & (points <= 1)
    return np.where(inside, points, 1 - np.abs(points % 2 - 1))


def best_first(fitness: Array) -> Array:
    """Return the places of the candidates from the fittest down, the first on a tie."""
    return np.argsort(-fitness, kind="stable")


class Optimizer(Protocol):
    """The methods that a search of your own needs. It maximises.

    All its randomness must come from the generator that `ask` is given.

    Example:
        >>> class Wanderer:
        ...     def __init__(self, space, population):
        ...         self.space, self.population, self.best = space, population, space.start
        ...     def ask(self, rng):
        ...         self.asked = (self.best + self.space.noise(rng, self.population)).clip(0, 1)
        ...         return self.asked
        ...     def tell(self, fitness):
        ...         self.best = self.asked[fitness.argmax()]
        ...     def centre(self):
        ...         return self.best
        ...     def step_size(self):
        ...         return 1.0
        ...     def state(self):
        ...         return {"best": self.best}
        ...     def restore(self, state):
        ...         self.best = state["best"]
        >>> tiny = {"search": {"generations": 2}, "fitness": {"height": 4, "budget": 50}}
        >>> train(tiny, optimizer=Wanderer).generations
        2
    """

    def ask(self, rng: np.random.Generator) -> Floats:
        """Return the candidates of a generation, [candidate, gene]."""

    def tell(self, fitness: Floats) -> None:
        """Take the fitness, [candidate], of the candidates last asked for."""

    def centre(self) -> Floats:
        """Return the search's best guess, [gene]."""

    def step_size(self) -> float:
        """Return the size of its steps now, 1 being those of the space."""

    def state(self) -> State:
        """Return arrays from which `restore` continues exactly."""

    def restore(self, state: Mapping[str, Array]) -> None:
        """Continue from what `state` returned."""


OptimizerFactory = Callable[[SearchSpace, int], Optimizer]


class SavedAttributes:
    """A base for optimisers whose whole state is the array attributes named in `_saved`."""

    _saved: tuple[str, ...]

    def state(self) -> State:
        """Return a copy of each saved attribute."""
        return {name: np.array(getattr(self, f"_{name}")) for name in self._saved}

    def restore(self, state: Mapping[str, Array]) -> None:
        """Set the saved attributes from what `state` returned."""
        for name in self._saved:
            setattr(self, f"_{name}", np.array(state[name]))
