"""The method `critic`: Adam on the weights, along the gradient that a learning critic gives."""

from typing import TYPE_CHECKING

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.games import Pulse
from tetris_ne.engine.trials import TALLY, Trial
from tetris_ne.game.streams import private_seed
from tetris_ne.network.genes import GENES, WEIGHT
from tetris_ne.search.base import SavedAttributes, SearchSpace
from tetris_ne.training.config import Stage
from tetris_ne.training.search_config import CriticSearch

if TYPE_CHECKING:
    from tetris_ne.engine.lessons.school import School

_MOMENTUM, _MEMORY = 0.8, 0.99


def _school(genes: Floats, trial: Trial, guidance: float) -> "School":
    """Imported on demand: Numba takes a second to load, and a wrong config should not wait."""
    from tetris_ne.engine.lessons.school import School

    return School(genes, trial, guidance)


class Coach(SavedAttributes):
    """Not an ask/tell search: each candidate is one step on from the one that played before it."""

    _saved = ("genes", "mean", "square", "steps")

    def __init__(self, space: SearchSpace, search: CriticSearch, trial: Trial) -> None:
        self._search = search
        self._genes = space.start.reshape(-1, GENES)
        self._school = _school(self._genes, trial, search.guidance)
        weights = space.moving[space.moving % GENES == WEIGHT]
        # [unit of the space, module]: how far one step moves each weight's gene.
        self._moves = space.displacement(weights[:, None] == space.moving)[:, WEIGHT::GENES]
        self._mean, self._square = np.zeros((2, len(weights)))
        self._steps = np.array(0)

    def generation(self, critic: Array | None, seed: int, pulse: Pulse) -> tuple[Array, Array]:
        """A TALLY for each candidate, and the critic once it has learnt from their games."""
        from tetris_ne.engine.lessons.critic import new_critic

        critic = new_critic(np.random.default_rng(seed)) if critic is None else critic.copy()
        tallies = np.zeros(self._search.population, TALLY)
        for index in range(len(tallies)):
            slopes, tallies[index] = self._school.teach(
                self._genes, critic, self._search.critic_rate, private_seed(seed, index), pulse
            )
            self._climb(self._moves @ slopes)
        return tallies, critic

    def _climb(self, gradient: Floats) -> None:
        self._steps = self._steps + 1
        self._mean = _MOMENTUM * self._mean + (1 - _MOMENTUM) * gradient
        self._square = _MEMORY * self._square + (1 - _MEMORY) * gradient**2
        spread = np.sqrt(self._square / (1 - _MEMORY**self._steps))
        # The floor slows the weights that play has hardly tested.
        units = self._mean / (spread + 0.1 * spread.mean() + 1e-30)
        self._genes = self._genes.copy()
        self._genes[:, WEIGHT] = np.clip(self._genes[:, WEIGHT] + units @ self._moves, 0, 1)

    def centre(self) -> Floats:
        return self._genes.ravel()

    def step_size(self) -> float:
        return 1.0


def measure_slopes(
    player: Floats, stage: Stage, critic: Array, seed: int, pulse: Pulse, genes: Floats
) -> Floats:
    """[trial, module]: how `player` would gain from weight on each, over a generation's games."""
    assert isinstance(stage.search, CriticSearch)
    school = _school(genes, stage.fitness.trial(), stage.search.guidance)
    seeds = [private_seed(seed, index) for index in range(stage.search.population)]
    return np.array([school.teach(player, critic, 0, each, pulse)[0] for each in seeds])
