"""CMA-ES, as a thin adapter around the `cma` package."""

import importlib
import logging
import warnings
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

import numpy as np
from pydantic import Field

from tetris_ne.errors import InputError
from tetris_ne.method.optimizers.base import MethodSettings, State, best_first
from tetris_ne.method.search_space import SearchSpace
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.sections import Flag, Real

# Beyond this, decomposing the covariance takes longer than a generation's games.
MAX_FULL_COVARIANCE = 2048
# What `cma` needs to continue exactly. The saved names on the left are ours, and stay.
_SHARED = {
    "mean": "mean",
    "sigma": "sigma",
    "generation": "countiter",
    "evaluations": "countevals",
    "covariance_path": "pc",
    "diagonal_path": "pc2",
    "sigma_path": "adapt_sigma.ps",
    "scaling": "sigma_vec.scaling",
    "unscaled": "sigma_vec.is_identity",
}
_FULL = {
    "covariance": "sm.C",
    "axes": "sm.B",
    "axis_lengths": "sm.D",
    "decomposed_at": "sm.last_update",
    "updates": "sm.count_tell",
    "decompositions": "sm.count_eigen",
}
# Flat fitness lets the step size wander. These bounds keep its arithmetic finite.
_LEAST_SIGMA = 1e-9
_MOST_SIGMA = 1e3


class CmaSettings(MethodSettings):
    """The keys of `search` for the method `cma`."""

    diagonal: Flag = True
    elitist: Flag = False
    mean_rate: Real = Field(default=1.0, gt=0, le=1)
    adapt_sigma: Flag = True

    def optimizer(self, space: SearchSpace) -> "CmaEs":
        """Return a new search of a space."""
        return CmaEs(space, self)

    def import_library(self) -> None:
        """Import `cma`, which takes a second."""
        _cma()

    def check(self, moving: int) -> None:
        """Raise an InputError if a full covariance of that many genes is too large."""
        if not self.diagonal and moving > MAX_FULL_COVARIANCE:
            raise InputError(
                f"search.diagonal: a full covariance is limited to {MAX_FULL_COVARIANCE:,} "
                f"moving genes, and here are {moving:,}; hold some with search.hold"
            )


def _cma() -> Any:
    """Import the package only now, since a wrong config should not wait for it."""
    # A filter that stays, since `catch_warnings` is not safe when searches run side by side.
    warnings.filterwarnings("ignore", module=rf"cma\b|{__name__}")
    return importlib.import_module("cma")


class CmaEs:
    """CMA-ES (Hansen and Ostermeier 2001), in units of the space's steps."""

    def __init__(self, space: SearchSpace, settings: CmaSettings) -> None:
        cma = _cma()
        self._space = space
        self._settings = settings
        self._size = len(space.moving)
        self._elite = np.zeros(max(self._size, 2))  # `cma` needs two dimensions
        self._rng = np.random.default_rng(0)
        self._asked: list[Floats] = []
        self._attributes = _SHARED if settings.diagonal else _SHARED | _FULL
        self._warned_of: set[str] = set()
        options = {
            "popsize": settings.population,
            "randn": lambda *shape: self._rng.standard_normal(shape),
            "seed": np.nan,  # leaves NumPy's global generator alone
            "CMA_diagonal": settings.diagonal,
            "CMA_cmean": settings.mean_rate,
            "CMA_mirrors": 0,
            "AdaptSigma": cma.sigma_adaptation.CMAAdaptSigmaCSA,  # also from 300 dimensions up
            "conditioncov_alleviate": False,  # it would move state into a transformation
            "signals_filename": "",
            "verbose": -9,
            "verb_log": 0,
        }
        self._strategy = cma.CMAEvolutionStrategy(self._elite.copy(), 1.0, options)

    def ask(self, rng: np.random.Generator) -> Floats:
        """Draw candidates, [candidate, gene], from the distribution."""
        self._rng = rng
        self._asked = self._strategy.ask()
        if self._settings.elitist:
            # It competes again on new games; `CMA_elitist` would trust one lucky score for ever.
            self._asked[0] = self._elite.copy()
        return self._space.point(np.array(self._asked)[:, : self._size])

    def tell(self, fitness: Floats) -> None:
        """Adapt the mean, the covariance and the step size to the candidates' ranks."""
        strategy = self._strategy
        self._elite = self._asked[int(np.argmax(fitness))].copy()
        # Ranks are all that CMA-ES uses, and distinct ones keep its rules for flat fitness quiet.
        ranks = np.argsort(best_first(fitness)).astype(float).tolist()
        # The elite was not drawn from this generation's distribution, which `cma` must be told.
        injected = [0] if self._settings.elitist else None
        strategy.tell(self._asked, ranks, check_points=injected)
        if self._settings.adapt_sigma:
            strategy.sigma = float(np.clip(strategy.sigma, _LEAST_SIGMA, _MOST_SIGMA))
        else:
            strategy.sigma = 1.0
        strategy.sent_solutions.truncate(0, strategy.countiter + 1)

    def centre(self) -> Floats:
        """Return the distribution's mean."""
        return self._space.point(np.array(self._strategy.mean[: self._size]))

    def step_size(self) -> float:
        """Return the distribution's typical deviation, in steps."""
        return float(np.sqrt(np.mean(np.square(self._strategy.stds))))

    def state(self) -> State:
        """Return the arrays from which `restore` continues exactly."""
        state = {"elite": self._elite}
        for name, path in self._attributes.items():
            owner, attribute = self._owner_of(path)
            if hasattr(owner, attribute):
                state[name] = np.asarray(getattr(owner, attribute))
        self._warn_of("save", [name for name in self._attributes if name not in state])
        return state

    def restore(self, state: Mapping[str, Array]) -> None:
        """Continue from what `state` gave."""
        # `cma` finishes setting itself up during its first generation, so it gets an idle one.
        candidates = self.ask(self._rng)
        self.tell(np.zeros(len(candidates)))
        self._elite = np.array(state["elite"])
        lost = []
        for name, path in self._attributes.items():
            owner, attribute = self._owner_of(path)
            if name in state and hasattr(owner, attribute):
                value = state[name]
                setattr(owner, attribute, value.copy(order="K") if value.ndim else value.item())
            else:
                lost.append(name)
        self._warn_of("restore", lost)

    def _owner_of(self, path: str) -> tuple[object, str]:
        """Return the object in `cma` that should hold an attribute, and the attribute's name."""
        part, _, attribute = path.rpartition(".")
        return getattr(self._strategy, part, None) if part else self._strategy, attribute

    def _warn_of(self, action: str, names: list[str]) -> None:
        if names and action not in self._warned_of:
            self._warned_of.add(action)
            parts = ", ".join(f"{name} ({self._attributes[name]})" for name in names)
            logging.getLogger("tetris_ne").warning(
                f"could not {action} CMA-ES's {parts} under cma {version('cma')}, "
                "so a resumed run is a different search from one that never stopped"
            )
