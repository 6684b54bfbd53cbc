"""The played fitness and a user's own: direct policy search over the genes of whole networks.

This is the classic way to learn such a player, as in Szita and Lőrincz (2006). All candidates of a
generation play the same games, so that chance favours none of them.
"""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from tetris_ne.errors import InputError, brief
from tetris_ne.evaluation.statistics import t_margin
from tetris_ne.evaluation.trials import Ranking, Score, Trial
from tetris_ne.game import DEFAULT_GAME
from tetris_ne.method import stage
from tetris_ne.method.growth import restored_space, saved_space, stage_space
from tetris_ne.method.optimizers.base import State
from tetris_ne.networks.genome import Genome
from tetris_ne.networks.network import Network
from tetris_ne.support.arrays import Floats
from tetris_ne.support.pool import OnProgress, Pool
from tetris_ne.support.seeds import private_seed

# Validation plays this many times what one candidate does, unless the config says otherwise.
_VALIDATION_FACTOR = 32
_VALIDATION_SEEDS = 16  # of a user's function
_BYTES_PER_GAME = 300  # its record, and the arrays from which its key is made
# A function's seeds are from here to twice as much: far from those that people choose for their
# own games, and yet in the range that every library's generator takes.
_FIRST_SEED = 2**31


class DirectSearch:
    """One search over whole networks, which lasts for a stage."""

    def __init__(
        self, trial: Trial, plan: stage.StagePlan, pool: Pool, genes: Floats, saved: State
    ) -> None:
        self._trial = trial
        self._plan = plan
        self._pool = pool
        self._space = restored_space(saved, plan) or pool.here(partial(stage_space, plan, genes))
        self._optimizer = plan.optimizer(self._space)
        self._has_warned = False
        if search := stage.under("search", saved):
            self._optimizer.restore(search)

    def generation(self, number: int, on_progress: OnProgress) -> stage.Outcome:
        """Ask for candidates, try them, and tell the optimiser."""
        optimizer = self._optimizer
        points = optimizer.ask(np.random.default_rng(self._plan.seed("search", number)))
        networks = [self._space.as_blocks(point) for point in points]
        seed = self._plan.seed("fitness", number)
        ranking = self._trial.rank(networks, seed, self._pool, on_progress)
        self._warn_if_blind(number, ranking)
        optimizer.tell(ranking.fitness)
        centre = self._space.as_blocks(optimizer.centre())
        return stage.Outcome(centre, ranking.shown, optimizer.step_size(), ranking.moves)

    def state(self) -> State:
        """Return the stage's space and its optimiser."""
        return saved_space(self._space) | stage.prefixed("search", self._optimizer.state())

    def _warn_if_blind(self, number: int, ranking: Ranking) -> None:
        """Say once if the scores give the search nothing to go by."""
        if self._has_warned or not (ranking.is_too_easy or np.ptp(ranking.fitness) == 0):
            return
        self._has_warned = True
        cause = "all candidates scored the same"
        advice = "The genes that move may not change a move: see search.sigma and search.hold"
        if ranking.is_too_easy:
            cause = f"no candidate died at {self._trial.rules}"
            advice = "Make the game harder, or play more of it"
        logging.getLogger("tetris_ne").warning(
            f"in generation {number} {cause}, so the fitness cannot tell them apart. {advice}"
        )


class PlayedSettings(stage.Measure, stage.FitnessSettings):
    """The keys of `fitness.kind: played`: a candidate's fitness is its score per game."""

    memory_key: ClassVar[str] = "fitness.games"

    kind: str = "played"

    def open(self, plan: stage.StagePlan, pool: Pool, genes: Floats, saved: State) -> stage.Fitness:
        return DirectSearch(self.trial(plan.backend), plan, pool, genes, saved)

    def bytes_needed(self, plan: stage.StagePlan, modules: int, workers: int) -> int:
        return (self.games or 1) * _BYTES_PER_GAME * min(workers, plan.search.population)

    def default_validation(self) -> dict[str, Any]:
        keys = self.model_dump(exclude={"kind"})
        for key, limit in self.amounts.items():
            keys[key] = keys[key] and min(keys[key] * _VALIDATION_FACTOR, limit)
        return keys


@dataclass(frozen=True, kw_only=True)
class _FunctionTrial(Trial):
    """A user's function in place of play. Its `games` are seeds."""

    function: Callable[[Network, int], float]
    genome: Genome

    def rank(
        self, players: Sequence[Any], seed: int, pool: Pool, on_progress: OnProgress
    ) -> Ranking:
        values = self._values([(genes, seed) for genes in players], on_progress)
        return Ranking(fitness=values, shown=values, moves=0)

    def score(self, genes: Floats, seed: int, pool: Pool, on_progress: OnProgress) -> Score:
        """Return the mean with Student's interval, which for one seed is only a point."""
        calls = [(genes, private_seed(seed, index)) for index in range(self.games or 1)]
        values = self._values(calls, on_progress)
        mean = float(values.mean())
        margin = t_margin(values) if len(values) > 1 else 0.0
        return Score(mean, (mean - margin, mean + margin), games=len(values), pieces=0)

    def _values(self, calls: Sequence[tuple[Floats, int]], on_progress: OnProgress) -> Floats:
        """Call the function in the caller's thread, since it may share an environment."""
        game = None if self.rules.game == DEFAULT_GAME else self.rules.keywords()
        values = []
        for genes, seed in calls:
            network = Network(genes, game=game, genome=self.genome)
            value = self.function(network, _FIRST_SEED + seed % _FIRST_SEED)
            if not (hasattr(value, "__float__") and np.ndim(value) == 0 and math.isfinite(value)):
                raise InputError(f"the fitness must return a finite number, not {brief(value)}")
            values.append(float(value))
            on_progress(len(values) / len(calls))
        return np.array(values)


class CustomSettings(stage.FitnessSettings):
    """The keys of `fitness.kind: custom`. Its game only serves growth and whitening."""

    plays_its_game: ClassVar[bool] = False

    kind: str = stage.CUSTOM

    def open(self, plan: stage.StagePlan, pool: Pool, genes: Floats, saved: State) -> stage.Fitness:
        return DirectSearch(self._trial(plan), plan, pool, genes, saved)

    def validation_trial(self, validation: stage.Validation, plan: stage.StagePlan) -> Trial:
        """Return the function itself, since the game's score may not be what it is after."""
        return replace(self._trial(plan), games=validation.games or _VALIDATION_SEEDS)

    def default_validation(self) -> dict[str, Any]:
        return {**vars(self.rules), "games": _VALIDATION_SEEDS}

    @property
    def unit(self) -> str:
        return "by your own fitness"

    def check(self, plan: stage.StagePlan) -> None:
        if plan.custom.fitness is None:
            raise InputError("fitness.kind is custom, which needs `fitness=` in the Python API")

    def _trial(self, plan: stage.StagePlan) -> Trial:
        assert plan.custom.fitness
        return _FunctionTrial(
            self.rules, plan.backend, function=plan.custom.fitness, genome=plan.genome
        )
