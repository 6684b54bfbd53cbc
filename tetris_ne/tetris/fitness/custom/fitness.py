"""The user's function scores the candidates, and also chooses the champion."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.errors import InputError, brief
from tetris_ne.method.evaluation.statistics import Interval, t_margin
from tetris_ne.method.fitness.plan import Custom
from tetris_ne.method.fitness.validation import PLAY_OFF_LENGTH
from tetris_ne.method.networks.network import Network
from tetris_ne.seeds import private_seed
from tetris_ne.tetris.fitness.custom.settings import CustomSettings
from tetris_ne.tetris.fitness.played.network_search import NetworkSearch, Scores
from tetris_ne.workers.pool import OnProgress

# A function's seeds are from here to twice as much: far from those that people choose for their
# own games, and yet in the range that every library's generator takes.
_FIRST_SEED = 2**31


class CustomFitness(NetworkSearch[CustomSettings]):
    """A user's function as a fitness. All candidates of a generation get the same seed."""

    _has_warned = False

    def _score(self, networks: list[Floats], number: int, on_progress: OnProgress) -> Scores:
        seed = self._plan.seed("fitness", number)
        scores = _values(self._plan.custom, [(genes, seed) for genes in networks], on_progress)
        if scores.min() == scores.max() and not self._has_warned:
            self._has_warned = True
            logging.getLogger("tetris_ne").warning(
                f"in generation {number} the fitness gave all candidates {scores[0]:g}, "
                "so it cannot tell them apart"
            )
        return Scores(ranking=scores, shown=scores, pieces=0)


@dataclass(frozen=True)
class CustomValidator:
    """Validation by the function's mean over some `seeds`."""

    custom: Custom
    seeds: int

    def validate(
        self, genes: Floats, name: str, seed: int, on_progress: OnProgress
    ) -> tuple[float, Interval]:
        """Return the mean with Student's interval, which for one seed is only a point."""
        values = self._over_seeds(genes, self.seeds, seed, on_progress)
        mean = float(values.mean())
        margin = t_margin(values) if len(values) > 1 else 0.0
        return mean, (mean - margin, mean + margin)

    def play_off(self, genes: Floats, best: float, seed: int, on_progress: OnProgress) -> float:
        """Return the mean over several times as many seeds."""
        values = self._over_seeds(genes, PLAY_OFF_LENGTH * self.seeds, seed, on_progress)
        return float(values.mean())

    def _over_seeds(self, genes: Floats, count: int, seed: int, on_progress: OnProgress) -> Floats:
        calls = [(genes, private_seed(seed, index)) for index in range(count)]
        return _values(self.custom, calls, on_progress)


def _values(custom: Custom, calls: Sequence[tuple[Floats, int]], on_progress: OnProgress) -> Floats:
    """Call the function in the caller's thread, since it may share an environment among calls."""
    assert custom.fitness
    values = []
    for genes, seed in calls:
        values.append(_checked(custom.fitness(Network(genes), _FIRST_SEED + seed % _FIRST_SEED)))
        on_progress(len(values) / len(calls))
    return np.array(values)


def _checked(value: Any) -> float:
    is_number = hasattr(value, "__float__") and np.ndim(value) == 0
    if not (is_number and math.isfinite(value)):
        raise InputError(f"the fitness must return a finite number, not {brief(value)}")
    return float(value)
