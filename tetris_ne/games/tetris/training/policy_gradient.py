"""The method `critic`: actor-critic on the weights, which follow a policy gradient by Adam.

It always plays on the compiled backend, in one thread.
"""

from functools import partial
from typing import Any

import numpy as np

from tetris_ne.evaluation.trials import TALLY, Trial
from tetris_ne.games.tetris.kernel.backend import CompiledBackend
from tetris_ne.games.tetris.kernel.turn import lower_rules
from tetris_ne.games.tetris.rules.turn import tables_of
from tetris_ne.games.tetris.training import episode
from tetris_ne.games.tetris.training.value_network import new_critic, new_reading, restored_critic
from tetris_ne.method.growth import WHOLE_GAMES, grown_space, restored_space, saved_space
from tetris_ne.method.optimizers.adam import Adam
from tetris_ne.method.optimizers.base import State
from tetris_ne.method.search_space import SearchSpace
from tetris_ne.method.stage import Outcome, StagePlan, prefixed, under
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves, OnProgress, Pool
from tetris_ne.support.seeds import draws_at, game_keys, private_seed


class ActorCritic:
    """One stage of the method. Each member of a generation is one step on from the one before."""

    def __init__(
        self, trial: Trial, plan: StagePlan, pool: Pool, genes: Floats, saved: State
    ) -> None:
        self._trial = trial
        self._plan = plan
        self._search: Any = plan.search
        self._pool = pool
        self._episode = np.zeros(1, episode.EPISODE)
        self._critic = restored_critic(saved["critic"]) if "critic" in saved else None
        self._space = restored_space(saved, plan) or pool.here(partial(self._grown_space, genes))
        self._adam = Adam(self._space)
        if search := under("search", saved):
            self._adam.restore(search)

    def generation(self, number: int, on_progress: OnProgress) -> Outcome:
        """Take one step for each member of the population, while the critic learns."""
        seed = self._plan.seed("fitness", number)
        if self._critic is None:
            self._critic = new_critic(np.random.default_rng(seed))
        tallies = np.zeros(self._search.population, TALLY)
        for index in range(len(tallies)):
            genes = self._adam.genes
            rate = self._search.critic_rate
            measure = partial(self.gradient, genes, genes, rate, private_seed(seed, index))
            slopes, tallies[index] = self._pool.here(measure)
            self._adam.climb(slopes)
            on_progress((index + 1) / len(tallies))
        ranking = self._trial.ranking(tallies)
        return Outcome(self._adam.genes, ranking.fitness, step_size=1.0, moves=ranking.moves)

    def state(self) -> State:
        """Return the stage's space and Adam's state, and the critic, which outlasts the stage."""
        state = saved_space(self._space) | prefixed("search", self._adam.state())
        return state if self._critic is None else state | {"critic": self._critic.copy()}

    def gradient(
        self, player: Floats, modules: Floats, critic_rate: float, seed: int, on_moves: OnMoves
    ) -> tuple[Floats, Array]:
        """Play one trial, and return the gradient by the weights of some `modules`, and a TALLY."""
        rules = self._trial.rules
        rng = np.random.default_rng(seed)
        most_moves = min(self._trial.max_moves or episode.LONGEST_GAME, episode.LONGEST_GAME)
        program = CompiledBackend([player]).lowered(0)
        of_modules = CompiledBackend([modules])
        assert self._critic is not None
        learner = self._episode, self._critic, new_reading()
        slopes = np.zeros(len(modules))
        tally = np.zeros((), TALLY)
        for key in game_keys(seed, np.arange(self._trial.games or 1)):
            draws = rng.random((most_moves, episode.DRAWS_PER_MOVE))
            pieces = tables_of(rules.dealer).pieces(0, draws_at(key[None], np.arange(most_moves)))
            is_guided = rng.random() < self._search.guidance
            moves, lines = episode.play_episode(
                *program, *learner, lower_rules(rules), pieces, draws, is_guided
            )
            died = moves < most_moves
            episode.learn_from_episode(
                *learner, draws[:moves], died, rules.is_symmetric, critic_rate
            )
            credited = self._episode["credited"][0]
            outputs = of_modules.outputs(self._episode["afterstates"][0, :credited], rules)
            slopes += outputs @ self._episode["earned"][0, :credited]
            tally["score"] += lines
            tally["deaths"] += 1
            tally["moves"] += moves + died
            on_moves(moves)
        return slopes, tally

    def _grown_space(self, player: Floats, on_moves: OnMoves) -> SearchSpace:
        """Return the stage's space. Once there is a critic, gradients choose the proposals."""
        seed = self._plan.seed("stage", self._plan.index)

        def slopes_of(modules: Floats) -> Floats:
            seeds = (private_seed(seed, index) for index in range(self._search.population))
            return np.array(
                [self.gradient(player, modules, 0.0, own, on_moves)[0] for own in seeds]
            )

        chooser = None if self._critic is None else slopes_of
        return grown_space(self._plan, player, on_moves, sample=WHOLE_GAMES, slopes_of=chooser)
