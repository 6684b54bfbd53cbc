"""A generation of the policy gradient. Each candidate is one step on from the one before it."""

from functools import partial

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.fitness.base import prefixed, under
from tetris_ne.method.fitness.plan import StagePlan, as_modules
from tetris_ne.method.networks.genes import GENES
from tetris_ne.method.search.base import SearchSpace, State
from tetris_ne.method.search.outcome import Outcome
from tetris_ne.seeds import private_seed
from tetris_ne.tetris.engine.backend import Backend
from tetris_ne.tetris.evaluation.trials import TALLY
from tetris_ne.tetris.fitness.critic.critic import new_critic, restored_critic
from tetris_ne.tetris.fitness.played import sensitivity
from tetris_ne.tetris.fitness.played.space import grown_space, restored_space, saved_space
from tetris_ne.tetris.fitness.policy_gradient.adam import Adam
from tetris_ne.tetris.fitness.policy_gradient.gradient import PolicyGradient
from tetris_ne.tetris.fitness.policy_gradient.settings import PolicyGradientSettings
from tetris_ne.workers.pool import OnPieces, OnProgress, Pool


class GradientFitness:
    """Actor-critic on the weights.

    It always plays on the compiled backend, in one thread.
    """

    def __init__(
        self,
        settings: PolicyGradientSettings,
        plan: StagePlan,
        pool: Pool,
        backend: type[Backend],
        genes: Floats,
        saved: State,
    ) -> None:
        self._settings = settings
        self._trial = settings.trial()
        self._plan = plan
        self._pool = pool
        self._critic = restored_critic(saved["critic"]) if "critic" in saved else None
        self._space = restored_space(saved) or pool.here(partial(self._grown_space, genes))
        start = self._space.start.reshape(-1, GENES)
        self._gradient = PolicyGradient(start, self._trial, settings.guidance)
        self._adam = Adam(self._space)
        if search := under("search", saved):
            self._adam.restore(search)

    def generation(self, number: int, on_progress: OnProgress) -> Outcome:
        """Take one step for each member of the population, while the critic learns."""
        seed = self._plan.seed("fitness", number)
        population = self._plan.search.population
        if self._critic is None:
            self._critic = new_critic(np.random.default_rng(seed))
        tallies = np.zeros(population, TALLY)
        for index in range(population):
            measure = partial(
                self._gradient.measure,
                player=self._adam.genes,
                critic=self._critic,
                critic_rate=self._settings.critic_rate,
                seed=private_seed(seed, index),
            )
            slopes, tallies[index] = self._pool.here(measure)
            self._adam.climb(slopes)
            on_progress((index + 1) / population)
        return Outcome(
            network=as_modules(self._space, self._adam.genes.ravel()),
            fitness=self._trial.score(tallies),
            step_size=1.0,
            pieces=int(tallies["pieces"].sum()),
        )

    def state(self) -> State:
        """Return the stage's space and Adam's state, and the critic, which outlasts the stage."""
        state = saved_space(self._space) | prefixed("search", self._adam.state())
        if self._critic is not None:
            state["critic"] = self._critic.copy()
        return state

    def _grown_space(self, player: Floats, on_pieces: OnPieces) -> SearchSpace:
        """Return the stage's space. Once there is a critic, the slopes choose the proposals."""
        seed = self._plan.seed("stage", self._plan.index)

        def slopes_of(critic: Array, modules: Floats) -> Floats:
            gradient = PolicyGradient(modules, self._trial, self._settings.guidance)
            samples = []
            for index in range(self._plan.search.population):
                own_seed = private_seed(seed, index)
                slopes, _ = gradient.measure(
                    on_pieces, player=player, critic=critic, critic_rate=0.0, seed=own_seed
                )
                samples.append(slopes)
            return np.array(samples)

        return grown_space(
            self._plan,
            self._trial.rules,
            player,
            on_pieces,
            sample=sensitivity.WHOLE_GAMES,
            slopes_of=None if self._critic is None else partial(slopes_of, self._critic),
        )
