"""The noisy cross-entropy method (Szita and Lőrincz 2006)."""

import numpy as np
from pydantic import Field

from tetris_ne.arrays import Floats
from tetris_ne.files.schema import Real, Share
from tetris_ne.method.search.base import SavedAttributes, SearchSpace, best_first
from tetris_ne.method.search.settings import MethodSettings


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
