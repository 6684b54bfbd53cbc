"""Every candidate plays the same pieces, and the search moves towards those that clear most."""

import logging
from functools import partial

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import Backend
from tetris_ne.engine.workers.pool import OnProgress, Pool
from tetris_ne.evaluation.trials import nobody_died, try_population
from tetris_ne.fitness.base import Outcome, prefixed, under
from tetris_ne.fitness.plan import StagePlan, as_modules
from tetris_ne.fitness.played.settings import PlayedSettings
from tetris_ne.fitness.played.space import restored_space, saved_space, stage_space
from tetris_ne.network.genes import GENES
from tetris_ne.search.base import State


class PlayedFitness:
    """This is one search over whole networks, which lasts for the stage."""

    def __init__(
        self,
        settings: PlayedSettings,
        plan: StagePlan,
        pool: Pool,
        backend: type[Backend],
        genes: Floats,
        saved: State,
    ) -> None:
        self._trial = settings.trial()
        self._plan = plan
        self._pool = pool
        self._backend = backend
        new_space = partial(stage_space, plan, settings.rules, genes)
        self._space = restored_space(saved) or pool.here(new_space)
        self.start = self._space.start.reshape(-1, GENES)
        self._optimizer = plan.optimizer(self._space)
        if search := under("search", saved):
            self._optimizer.restore(search)
        self._has_warned = False

    def generation(self, number: int, on_progress: OnProgress) -> Outcome:
        """Ask for candidates, have them play, and tell the search their lines per game."""
        optimizer = self._optimizer
        points = optimizer.ask(np.random.default_rng(self._plan.seed("search", number)))
        tallies = try_population(
            self._pool,
            [as_modules(self._space, point) for point in points],
            self._trial,
            seed=self._plan.seed("fitness", number),
            backend=self._backend,
            on_progress=on_progress,
        )
        scores = self._trial.score(tallies)
        self._warn_if_blind(number, tallies, scores)
        optimizer.tell(scores)
        return Outcome(
            network=as_modules(self._space, optimizer.centre()),
            fitness=self._trial.shown_score(tallies),
            step_size=float(optimizer.step_size()),
            pieces=int(tallies["pieces"].sum()),
        )

    def state(self) -> State:
        """Return the stage's space and its search."""
        return saved_space(self._space) | prefixed("search", self._optimizer.state())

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
