"""The method `critic`: Adam on the weights, along the gradient that a learning critic gives.

It has no ask/tell search. Each candidate is one step on from the one that played before it.
"""

from functools import partial

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import OnPieces
from tetris_ne.engine.workers.pool import OnProgress, Pool
from tetris_ne.evaluation.trials import TALLY, Trial
from tetris_ne.fitness.base import Outcome, StagePlan, as_modules, prefixed, under
from tetris_ne.fitness.critic.critic import new_critic
from tetris_ne.fitness.critic.inputs import SKYLINE_INPUTS
from tetris_ne.fitness.lessons.gradient import PolicyGradient
from tetris_ne.fitness.played import growth
from tetris_ne.fitness.played.space import grown_space, restored_space, saved_space
from tetris_ne.game.streams import private_seed
from tetris_ne.network.genes import GENES, WEIGHT
from tetris_ne.search.base import SavedAttributes, SearchSpace, State

# Adam's two decay rates (Kingma and Ba 2015).
_MOMENTUM, _MEMORY = 0.8, 0.99
# Of the mean spread of the gradients. It slows the weights that play has hardly tested.
_SPREAD_FLOOR = 0.1


class _Adam(SavedAttributes):
    _saved = ("genes", "mean", "square", "steps")

    def __init__(self, space: SearchSpace) -> None:
        self._genes = space.start.reshape(-1, GENES)
        weights = space.moving[space.moving % GENES == WEIGHT]
        # [unit of the space, module]: how far one step moves each weight's gene.
        self._moves = space.displacement(weights[:, None] == space.moving)[:, WEIGHT::GENES]
        self._mean, self._square = np.zeros((2, len(weights)))
        self._steps = np.array(0)

    @property
    def genes(self) -> Floats:
        return self._genes

    def climb(self, slopes: Floats) -> None:
        """`slopes` is [module]."""
        gradient, self._steps = self._moves @ slopes, self._steps + 1
        self._mean = _MOMENTUM * self._mean + (1 - _MOMENTUM) * gradient
        self._square = _MEMORY * self._square + (1 - _MEMORY) * gradient**2
        spread = np.sqrt(self._square / (1 - _MEMORY**self._steps))
        units = self._mean / (spread + _SPREAD_FLOOR * spread.mean() + 1e-30)
        self._genes = self._genes.copy()
        self._genes[:, WEIGHT] = np.clip(self._genes[:, WEIGHT] + units @ self._moves, 0, 1)


class LessonFitness:
    def __init__(
        self,
        trial: Trial,
        guidance: float,
        critic_rate: float,
        plan: StagePlan,
        pool: Pool,
        genes: Floats,
        saved: State,
    ) -> None:
        self._trial, self._guidance, self._critic_rate = trial, guidance, critic_rate
        self._plan, self._pool, self._critic = plan, pool, saved.get("critic")
        self._space = restored_space(saved) or pool.here(partial(self._grown_space, genes))
        self.start = self._space.start.reshape(-1, GENES)
        self._gradient = PolicyGradient(self.start, trial, guidance)
        self._adam = _Adam(self._space)
        if search := under("search", saved):
            self._adam.restore(search)

    def generation(self, number: int, on_progress: OnProgress) -> Outcome:
        seed, population = self._plan.seed("fitness", number), self._plan.population
        if self._critic is None:
            self._critic = new_critic(np.random.default_rng(seed), SKYLINE_INPUTS)
        tallies = np.zeros(population, TALLY)
        for index in range(population):
            lesson = self._critic, self._critic_rate, private_seed(seed, index)
            teach = partial(self._gradient.teach, self._adam.genes, *lesson)
            slopes, tallies[index] = self._pool.here(teach)
            self._adam.climb(slopes)
            on_progress((index + 1) / population)
        network = as_modules(self._space, self._adam.genes.ravel())
        return Outcome(network, self._trial.score(tallies), 1.0, int(tallies["pieces"].sum()))

    def state(self) -> State:
        critic = {} if self._critic is None else {"critic": self._critic}
        return saved_space(self._space) | prefixed("search", self._adam.state()) | critic

    def _grown_space(self, player: Floats, on_pieces: OnPieces) -> SearchSpace:
        plan, seed = self._plan, self._plan.seed("stage", self._plan.index)

        def slopes_of(critic: Array, modules: Floats) -> Floats:
            """[trial, module]: how the player would gain from weight on each."""
            teach = PolicyGradient(modules, self._trial, self._guidance).teach
            seeds = [private_seed(seed, index) for index in range(plan.population)]
            return np.array([teach(player, critic, 0, each, on_pieces)[0] for each in seeds])

        screen = None if self._critic is None else partial(slopes_of, self._critic)
        return grown_space(plan, self._trial.rules, player, growth.WHOLE_GAMES, screen, on_pieces)
