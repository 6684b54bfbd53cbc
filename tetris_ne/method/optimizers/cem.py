"""Sampling from a Gaussian: the noisy cross-entropy method, and its control, which never adapts."""

import numpy as np
from pydantic import Field

from tetris_ne.method.optimizers.base import MethodSettings, SavedAttributes, best_first
from tetris_ne.method.search_space import SearchSpace
from tetris_ne.support.arrays import Floats
from tetris_ne.support.sections import Real, Share


class CemSettings(MethodSettings):
    """The keys of `search` for the method `cem`."""

    elite_fraction: Real = Field(default=0.25, gt=0, le=1)
    noise: Real = Field(default=0.1, ge=0, le=100)
    noise_decay: Share = 0.98

    def optimizer(self, space: SearchSpace) -> "CrossEntropy":
        """Return a new search of a space."""
        return CrossEntropy(space, self)


class CrossEntropy(SavedAttributes):
    """The noisy cross-entropy method (Szita and Lőrincz 2006), with a diagonal Gaussian."""

    _saved = ("mean", "variance", "generation")

    def __init__(self, space: SearchSpace, settings: CemSettings) -> None:
        self._space = space
        self._settings = settings
        self._elites = max(round(settings.elite_fraction * settings.population), 1)
        self._mean = np.zeros(len(space.moving))
        self._variance = np.ones(len(space.moving))
        self._generation = np.array(0)
        self._asked = np.empty(0)

    def ask(self, rng: np.random.Generator) -> Floats:
        """Draw candidates, [candidate, gene], from the Gaussian."""
        normal = rng.standard_normal((self._settings.population, len(self._mean)))
        self._asked = self._mean + np.sqrt(self._variance) * normal
        return self._space.point(self._asked)

    def tell(self, fitness: Floats) -> None:
        """Fit the Gaussian to the elites."""
        elites = self._asked[best_first(fitness)[: self._elites]]
        noise = self._settings.noise * self._settings.noise_decay ** int(self._generation)
        self._mean = elites.mean(axis=0)
        self._variance = elites.var(axis=0) + noise
        self._generation += 1

    def centre(self) -> Floats:
        """Return the Gaussian's mean."""
        return self._space.point(self._mean)

    def step_size(self) -> float:
        """Return the Gaussian's typical deviation, in steps."""
        return float(np.sqrt(self._variance.mean()))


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
