"""Random search: the control for every method that adapts."""

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.method.search.base import SavedAttributes, SearchSpace
from tetris_ne.method.search.settings import MethodSettings


class RandomSettings(MethodSettings):
    """The keys of `search` for the method `random`, which has none of its own."""

    def optimizer(self, space: SearchSpace) -> "RandomSearch":
        """Return a new search of a space."""
        return RandomSearch(space, self.population)


class RandomSearch(SavedAttributes):
    """Draws from the first distribution of CMA-ES throughout, and the best that was met."""

    _saved = ("best", "best_fitness")

    def __init__(self, space: SearchSpace, population: int) -> None:
        self._space = space
        self._population = population
        self._best = space.start
        self._best_fitness = np.array(-np.inf)
        self._asked = np.empty(0)

    def ask(self, rng: np.random.Generator) -> Floats:
        """Draw candidates, [candidate, gene], about the start."""
        units = rng.standard_normal((self._population, len(self._space.moving)))
        self._asked = self._space.point(units)
        return self._asked

    def tell(self, fitness: Floats) -> None:
        """Keep the best candidate, if it beats all before it."""
        if fitness.max() > self._best_fitness:
            self._best = self._asked[fitness.argmax()]
            self._best_fitness = np.array(fitness.max())

    def centre(self) -> Floats:
        """Return the best candidate so far."""
        return self._best

    def step_size(self) -> float:
        """Return 1, since its steps never change."""
        return 1.0
