"""A user's own optimiser, with all that it returns checked."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.errors import InputError, brief
from tetris_ne.method.search.base import SearchSpace, State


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
