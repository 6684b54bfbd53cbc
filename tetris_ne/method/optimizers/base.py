"""The shape that every optimiser has, and the checks on a user's own."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar, Protocol

import numpy as np
from pydantic import Field

from tetris_ne.errors import InputError, brief
from tetris_ne.method.search_space import SearchSpace
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.sections import Section, Whole

State = dict[str, Array]
MAX_POPULATION = 10_000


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


class MethodSettings(Section):
    """Each method's keys extend these, and say how to start its search."""

    only_fitness: ClassVar[str | None] = None  # the one kind that it works with, if not all

    population: Whole = Field(default=32, ge=4, le=MAX_POPULATION)

    def optimizer(self, space: SearchSpace) -> Optimizer:
        """Return a new search of a space."""
        raise NotImplementedError

    def import_library(self) -> None:
        """Import what the search will need, so that no run is charged for it."""

    def check(self, moving: int) -> None:
        """Raise an InputError if the method cannot search that many genes."""


class CheckedOptimizer:
    """An optimiser whose faults are InputErrors that name the method."""

    def __init__(self, optimizer: Any, space: SearchSpace) -> None:
        self._optimizer = optimizer
        self._space = space

    def ask(self, rng: np.random.Generator) -> Floats:
        """Return the candidates, [candidate, gene], with the frozen genes as they started."""
        given = self._call("ask", rng)
        points = list(given) if isinstance(given, Iterable) else []
        if not points:
            raise _fault("ask", "some candidates", brief(given))
        return np.array([self._point("ask", point) for point in points])

    def tell(self, fitness: Floats) -> None:
        """Pass the fitness on."""
        self._call("tell", fitness)

    def centre(self) -> Floats:
        """Return the best guess, [gene], with the frozen genes as they started."""
        return self._point("centre", self._call("centre"))

    def step_size(self) -> float:
        """Return a number, which is NaN for a search that has no step size."""
        given = self._call("step_size")
        try:
            return float(given)
        except (TypeError, ValueError):
            raise _fault("step_size", "one number", brief(given)) from None

    def state(self) -> State:
        """Return arrays that can be saved without pickle."""
        given = self._call("state")
        if not isinstance(given, Mapping):
            raise _fault("state", "a mapping from names to arrays", brief(given))
        return {name: _saveable(name, value) for name, value in given.items()}

    def restore(self, state: Mapping[str, Array]) -> None:
        """Pass a saved state on."""
        self._call("restore", state)

    def _call(self, name: str, *arguments: Any) -> Any:
        method = getattr(self._optimizer, name, None)
        if not callable(method):
            raise InputError(f"the optimiser, {brief(self._optimizer)}, has no method {name}()")
        return method(*arguments)

    def _point(self, method: str, given: Any) -> Floats:
        wanted = f"{len(self._space.start):,} numbers for a point"
        try:
            point = np.asarray(given, float)
        except (TypeError, ValueError):
            raise _fault(method, wanted, brief(given)) from None
        if point.shape != self._space.start.shape:
            raise _fault(method, wanted, f"the shape {point.shape}" if point.ndim else brief(given))
        point = self._space.holding(point)
        outside = point[~((point >= 0) & (point <= 1))]
        if len(outside):
            raise _fault(method, "genes from 0 to 1", str(outside[0]))
        return point


def _saveable(name: str, value: Any) -> Array:
    try:
        array = np.asarray(value)
    except ValueError:  # rows of different lengths
        array = np.array(None)
    if array.dtype.hasobject:
        raise _fault("state", f"an array of numbers under {brief(name)}", brief(value))
    return array


def _fault(method: str, wanted: str, given: str) -> InputError:
    return InputError(f"the optimiser's {method}() must return {wanted}, not {given}")
