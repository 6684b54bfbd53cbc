"""Differential evolution (Storn and Price 1997)."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from tetris_ne.method.optimizers.base import MethodSettings, SavedAttributes, best_first
from tetris_ne.method.optimizers.ga import distinct_others
from tetris_ne.method.search_space import SearchSpace, reflect
from tetris_ne.support.arrays import Floats
from tetris_ne.support.sections import Real, Share, Whole, Word

_OTHERS = 5  # members that go into one mutant


class DeSettings(MethodSettings):
    """The keys of `search` for the method `de`."""

    strategy: Annotated[
        Literal["rand/1/bin", "rand/2/bin", "rand-to-best/2/bin", "current-to-rand/1"], Word
    ] = "rand-to-best/2/bin"
    f: Real = Field(default=0.5, gt=0, le=2)
    cr: Share = 0.9
    bounds: Annotated[Literal["reflect", "clip", "redraw"], Word] = "reflect"
    restart_after: Whole = Field(default=40, ge=0)

    @model_validator(mode="after")
    def _enough_members(self) -> Self:
        if self.population < 2 * (_OTHERS + 1):
            raise ValueError("de needs a population of at least 12: six members and their trials")
        return self

    def optimizer(self, space: SearchSpace) -> "DifferentialEvolution":
        """Return a new search of a space."""
        return DifferentialEvolution(space, self)


class DifferentialEvolution(SavedAttributes):
    """Half of each generation's candidates are the members, and half are their trials.

    So a member and its trial are compared on the same games, and no lucky score lasts.
    """

    _saved = ("members", "fitness", "record", "stagnant")

    def __init__(self, space: SearchSpace, settings: DeSettings) -> None:
        self._space = space
        self._settings = settings
        self._size = settings.population // 2
        self._members = space.start[None]
        self._fitness = np.zeros(1)
        self._record = np.array(-np.inf)
        self._stagnant = np.array(0)
        self._trials = np.empty(0)

    def ask(self, rng: np.random.Generator) -> Floats:
        """Return the members, and a trial for each, as [candidate, gene]."""
        if len(self._members) == 1 or 0 < self._settings.restart_after <= self._stagnant:
            self._scatter_around_best(rng)
        trials = self._bounded(rng, self._vary(rng))
        self._trials = self._space.holding(trials)
        return np.vstack([self._members, self._trials])

    def tell(self, fitness: Floats) -> None:
        """Keep the fitter of each member and its trial."""
        members, trials = np.split(fitness, 2)
        trial_wins = trials >= members
        self._members = np.where(trial_wins[:, None], self._trials, self._members)
        self._fitness = np.maximum(members, trials)
        # The mean of the members, unlike the best score, is not mostly luck.
        self._stagnant = np.where(members.mean() > self._record, 0, self._stagnant + 1)
        self._record = np.maximum(self._record, members.mean())

    def centre(self) -> Floats:
        """Return the mean of the better half."""
        better_half = best_first(self._fitness)[: (len(self._members) + 1) // 2]
        return self._space.holding(self._members[better_half].mean(axis=0))

    def step_size(self) -> float:
        """Return how far the members are scattered, in steps."""
        return self._space.spread(self._members)

    def _scatter_around_best(self, rng: np.random.Generator) -> None:
        best = self._members[self._fitness.argmax()]
        scattered = reflect(best + self._space.noise(rng, self._size - 1))
        self._members = np.vstack([best, scattered])
        self._fitness = np.zeros(self._size)
        self._record = np.array(-np.inf)
        self._stagnant = np.array(0)

    def _vary(self, rng: np.random.Generator) -> Floats:
        members = self._members
        f = self._settings.f
        strategy = self._settings.strategy
        base, b, c, d, e = members[distinct_others(rng, self._size, _OTHERS).T]
        mutants: Floats = f * (b - c)
        if strategy == "current-to-rand/1":
            mutants += members + rng.random((self._size, 1)) * (base - members)
            return mutants
        mutants += base
        if strategy != "rand/1/bin":
            mutants += f * (d - e)
        if strategy == "rand-to-best/2/bin":
            mutants += f * (members[self._fitness.argmax()] - base)
        from_mutant = rng.random(members.shape) < self._settings.cr
        # At least one moving gene is the mutant's, so that no trial is its member.
        from_mutant[np.arange(self._size), rng.choice(self._space.moving, self._size)] = True
        return np.where(from_mutant, mutants, members)

    def _bounded(self, rng: np.random.Generator, trials: Floats) -> Floats:
        if self._settings.bounds == "clip":
            return trials.clip(0, 1)
        if self._settings.bounds == "redraw":
            return np.where((trials < 0) | (trials > 1), rng.random(trials.shape), trials)
        return reflect(trials)
