"""One search over whole networks, which lasts for a stage."""

from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.method.fitness.base import prefixed, under
from tetris_ne.method.fitness.plan import StagePlan, as_modules
from tetris_ne.method.search.base import State
from tetris_ne.method.search.outcome import Outcome
from tetris_ne.tetris.engine.backend import Backend
from tetris_ne.tetris.evaluation.measure import GameSettings
from tetris_ne.tetris.fitness.played.space import restored_space, saved_space, stage_space
from tetris_ne.workers.pool import OnProgress, Pool

S = TypeVar("S", bound=GameSettings)


@dataclass(frozen=True)
class Scores:
    """How the candidates of a generation did."""

    ranking: Floats  # [candidate], as the search is told
    shown: Floats  # [candidate], as the history has them
    pieces: int


class NetworkSearch(Generic[S]):
    """A fitness whose candidates are whole networks. A subclass scores them."""

    def __init__(
        self,
        settings: S,
        plan: StagePlan,
        pool: Pool,
        backend: type[Backend],
        genes: Floats,
        saved: State,
    ) -> None:
        self._settings = settings
        self._plan = plan
        self._pool = pool
        self._backend = backend
        new_space = partial(stage_space, plan, settings.rules, genes)
        self._space = restored_space(saved) or pool.here(new_space)
        self._optimizer = plan.optimizer(self._space)
        if search := under("search", saved):
            self._optimizer.restore(search)

    def generation(self, number: int, on_progress: OnProgress) -> Outcome:
        """Ask for candidates, score them, and tell the search."""
        optimizer = self._optimizer
        points = optimizer.ask(np.random.default_rng(self._plan.seed("search", number)))
        networks = [as_modules(self._space, point) for point in points]
        scores = self._score(networks, number, on_progress)
        optimizer.tell(scores.ranking)
        return Outcome(
            network=as_modules(self._space, optimizer.centre()),
            fitness=scores.shown,
            step_size=optimizer.step_size(),
            pieces=scores.pieces,
        )

    def state(self) -> State:
        """Return the stage's space and its search."""
        return saved_space(self._space) | prefixed("search", self._optimizer.state())

    def _score(self, networks: list[Floats], number: int, on_progress: OnProgress) -> Scores:
        """Score the candidates, each [module, 32], of the generation with that `number`."""
        raise NotImplementedError
