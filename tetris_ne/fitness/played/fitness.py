"""Every candidate plays the same pieces, and the search moves towards those that clear most."""

import logging
from functools import partial
from typing import Any, ClassVar

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import Backend
from tetris_ne.engine.workers.pool import OnProgress, Pool
from tetris_ne.evaluation.trials import Trial, nobody_died, try_population
from tetris_ne.fitness.base import (
    Fitness,
    FitnessSettings,
    Outcome,
    StagePlan,
    as_modules,
    prefixed,
    under,
)
from tetris_ne.fitness.played.measure import LIMITS, Measure
from tetris_ne.fitness.played.space import restored_space, saved_space, stage_space
from tetris_ne.game.games import GAME
from tetris_ne.network.genes import GENES
from tetris_ne.search.base import State

# Validation plays this many times what one candidate does, unless the config says otherwise.
_VALIDATION_FACTOR = 32
_BYTES_PER_GAME = 2 * GAME.itemsize  # its record, and the arrays from which its key is made


class PlayedSettings(Measure, FitnessSettings):
    unit: ClassVar[str] = "lines per game"
    memory_key: ClassVar[str] = "fitness.games"

    def genes_per_search(self, plan: StagePlan, modules: int) -> tuple[int, int]:
        return modules * GENES, modules * int(np.count_nonzero(plan.steps))

    def bytes_needed(self, plan: StagePlan, modules: int, workers: int) -> int:
        return (self.games or 1) * _BYTES_PER_GAME * min(workers, plan.population)

    def default_validation(self) -> dict[str, Any]:
        keys = self.model_dump(include=set(Measure.model_fields))
        for key, limit in LIMITS.items():
            keys[key] = keys[key] and min(keys[key] * _VALIDATION_FACTOR, limit)
        return keys

    def open(
        self, plan: StagePlan, pool: Pool, backend: type[Backend], genes: Floats, saved: State
    ) -> Fitness:
        return PlayedFitness(self.trial(), plan, pool, backend, genes, saved)


class PlayedFitness:
    def __init__(
        self,
        trial: Trial,
        plan: StagePlan,
        pool: Pool,
        backend: type[Backend],
        genes: Floats,
        saved: State,
    ) -> None:
        self._trial, self._plan, self._pool, self._backend = trial, plan, pool, backend
        prepare = partial(stage_space, plan, trial.rules, genes)
        self._space = restored_space(saved) or pool.here(prepare)
        self.start = self._space.start.reshape(-1, GENES)
        self._optimizer = plan.optimizer(self._space)
        if search := under("search", saved):
            self._optimizer.restore(search)
        self._has_warned = False

    def generation(self, number: int, on_progress: OnProgress) -> Outcome:
        optimizer, seed = self._optimizer, self._plan.seed("fitness", number)
        points = optimizer.ask(np.random.default_rng(self._plan.seed("search", number)))
        candidates = [as_modules(self._space, point) for point in points]
        tallies = try_population(
            self._pool, candidates, self._trial, seed, self._backend, on_progress
        )
        scores = self._trial.score(tallies)
        self._warn_if_blind(number, tallies, scores)
        optimizer.tell(scores)
        return Outcome(
            network=as_modules(self._space, optimizer.centre()),
            # Under splitting, no death ranks as a vast number, which is not one to show.
            fitness=np.where(
                tallies["deaths"] > 0, scores, np.minimum(scores, 2 * tallies["lines"])
            ),
            step_size=float(optimizer.step_size()),
            pieces=int(tallies["pieces"].sum()),
        )

    def _warn_if_blind(self, number: int, tallies: Array, scores: Floats) -> None:
        """Say once if the scores give the search nothing to go by."""
        if self._has_warned:
            return
        if nobody_died(tallies):
            cause = f"no candidate died at {self._trial.rules}"
            advice = "Lower fitness.height, or play more pieces"
        elif scores.min() == scores.max():
            cause = "all candidates scored the same"
            advice = "The genes that move may not change a move: see search.sigma and search.hold"
        else:
            return
        self._has_warned = True
        logging.getLogger("tetris_ne").warning(
            f"in generation {number} {cause}, so the fitness cannot tell them apart. {advice}"
        )

    def state(self) -> State:
        return saved_space(self._space) | prefixed("search", self._optimizer.state())
