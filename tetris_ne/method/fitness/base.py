"""What every fitness offers to the training loop."""

import pkgutil
from collections.abc import Mapping
from typing import Any, ClassVar, Protocol

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.errors import InputError
from tetris_ne.method.fitness.plan import Custom, StagePlan
from tetris_ne.method.fitness.validation import GameSection, Validation, Validator
from tetris_ne.method.games import game_of
from tetris_ne.method.networks.genes import GENES
from tetris_ne.method.search.base import State
from tetris_ne.method.search.outcome import Outcome
from tetris_ne.workers.pool import OnProgress, Pool


class Fitness(Protocol):
    """A way to improve a network, which runs the generations of one stage.

    It is made with the arguments of `open`, and its keys.
    """

    def generation(self, number: int, on_progress: OnProgress) -> Outcome:
        """Run a generation. All its randomness must come from the plan's seed and that number."""

    def state(self) -> State:
        """Return arrays from which it goes on exactly. A name with a dot lasts for one stage."""


class FitnessSettings(GameSection):
    """The `fitness` section of a config. Each kind adds its own keys."""

    # Its Fitness, as "module:Class". Most load Numba, which checking a config should not wait for.
    implementation: ClassVar[str]
    # The key that decides most of `bytes_needed`.
    memory_key: ClassVar[str]
    # Whether it and its `validator` play the game that the config names, and count its score.
    plays_its_game: ClassVar[bool] = True
    # Whether it can be opened again from another network in the middle of a stage.
    can_roll_back: ClassVar[bool] = False

    kind: str

    @property
    def unit(self) -> str:
        """Return what a candidate's fitness is measured in."""
        return f"{self.rules.unit} per game"

    @property
    def critics_task(self) -> object:
        """Return what its critic predicts. A critic only passes to a stage with the same task."""
        return None

    def check(self, plan: StagePlan) -> None:
        """Raise an InputError if these keys do not suit the plan."""

    def genes_per_search(self, plan: StagePlan, modules: int) -> tuple[int, int]:
        """Return how many genes a candidate has at most, and how many of them move."""
        return modules * GENES, modules * int(np.count_nonzero(plan.steps))

    def size_after(self, plan: StagePlan, modules: int) -> int:
        """Return the size that the stage brings a network of that many modules to."""
        for growth in plan.growth:
            modules = max(modules - growth.prune, 1)
            if growth.modules is not None and growth.modules < modules:
                raise InputError(
                    f"network.modules is {growth.modules}, but the network has {modules}; "
                    "use network.prune to remove modules"
                )
            modules = growth.modules or modules
        return modules

    def bytes_needed(self, plan: StagePlan, modules: int, workers: int) -> int:
        """Return the most memory that a generation takes, apart from the search's population."""
        raise NotImplementedError

    def default_validation(self) -> dict[str, Any]:
        """Return the keys of `validation` that suit a config whose last fitness this is."""
        raise NotImplementedError

    def validator(
        self, validation: Validation, custom: Custom, pool: Pool, backend: str
    ) -> Validator:
        """Return what chooses the champion of a run whose last fitness this is."""
        return validation.validator(pool, backend)

    def open(
        self, plan: StagePlan, pool: Pool, backend: str, genes: Floats, saved: State
    ) -> Fitness:
        """Begin or go on with a stage, from `genes`, [module, 32], and what `state` last gave."""
        plays = game_of(self.rules).arena.backend(backend)
        fitness: Fitness = pkgutil.resolve_name(self.implementation)(
            self, plan, pool, plays, genes, saved
        )
        return fitness


def prefixed(prefix: str, state: Mapping[str, Array]) -> State:
    """Return a state with `prefix` and a dot before each name."""
    return {f"{prefix}.{name}": np.asarray(array) for name, array in state.items()}


def under(prefix: str, state: Mapping[str, Array]) -> State:
    """Return the part of a state that `prefixed` made, under its former names."""
    start = f"{prefix}."
    return {
        name.removeprefix(start): array for name, array in state.items() if name.startswith(start)
    }
