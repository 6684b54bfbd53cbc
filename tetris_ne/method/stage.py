"""What a config asks of one stage of a run, and what every fitness offers to the training loop.

The rules, and the choices of some other keys, depend on the game. `training/schema.py` adds them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, Protocol, Self

import numpy as np
from pydantic import Field, SerializeAsAny, model_validator

from tetris_ne import defaults
from tetris_ne.errors import InputError, of_type
from tetris_ne.evaluation.trials import Trial
from tetris_ne.method.optimizers import base
from tetris_ne.method.search_space import SearchSpace
from tetris_ne.networks.genes import MAX_MODULES, WEIGHT
from tetris_ne.networks.genome import OWN, Backend, Family, Genome, checked_families
from tetris_ne.networks.network import Network
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnProgress, Pool
from tetris_ne.support.sections import Flag, Real, Section, Whole
from tetris_ne.support.seeds import private_seed

MAX_GENERATIONS = 10_000_000
MOST_GAMES = 10**6
MOST_MOVES = 10**13
Games = Annotated[Whole, Field(ge=1, le=MOST_GAMES)]
Moves = Annotated[Whole, Field(ge=1, le=MOST_MOVES)]
# The method, or the kind of fitness, that a user gave through the API.
CUSTOM = "custom"
# Beside the kinds of gene, `search.hold` may name those that a module does not read.
UNREAD = "unread"


class Growth(Section):
    """How a stage changes the size of the network."""

    modules: Annotated[Whole, Field(ge=1, le=MAX_MODULES)] | None = None
    prune: Whole = Field(default=0, ge=0, le=MAX_MODULES)
    families: list[str]


class Search(base.MethodSettings):
    """The keys of `search` that all methods share. Each method adds its own."""

    method: str = "cma"
    generations: Whole = Field(default=60, ge=1, le=MAX_GENERATIONS)
    sigma: Real = Field(default=0.05, gt=0, le=1)
    # The step of each kind of gene, as a multiple of sigma.
    scales: SerializeAsAny[Section] = Section()
    hold: list[str] = Field(default_factory=list)
    whiten: Flag = False

    @property
    def frozen(self) -> Sequence[str]:
        """Return the kinds of gene that `hold` names. In the code, "hold" is only the rule."""
        return self.hold


@dataclass(frozen=True)
class Custom:
    """A user's own search, fitness and modules, which a config can only name."""

    optimizer: base.OptimizerFactory | None = None
    fitness: Callable[[Network, int], float] | None = None
    modules: tuple[Family, ...] = ()

    @classmethod
    def checked(cls, optimizer: Any = None, fitness: Any = None, modules: Any = None) -> "Custom":
        """Return what a user gave to the API, or raise an InputError."""
        of_type("optimizer", optimizer, Callable | None, "a function")
        of_type("fitness", fitness, Callable | None, "a function of a network and a seed")
        return cls(optimizer, fitness, checked_families(modules))

    @property
    def settings(self) -> dict[str, Any]:
        """Return the keys by which a config asks for them."""
        families = [{"name": each.name, "genes": each.genes} for each in self.modules]
        keys = {
            "search.method": self.optimizer and CUSTOM,
            "fitness.kind": self.fitness and CUSTOM,
            "network.own_modules": families,
        }
        return {key: value for key, value in keys.items() if value}


NOTHING_CUSTOM = Custom()


@dataclass(frozen=True, kw_only=True)
class StagePlan:
    """One stage of a run, as its fitness needs to know it."""

    genome: Genome
    rules: Any
    run_seed: int
    index: int
    growth: tuple[Growth, ...]  # the first stage has the config's own, then the stage's
    search: Search
    backend_name: str = defaults.BACKEND
    switch_off: tuple[str, ...] = ()  # options that are off in every module
    custom: Custom = NOTHING_CUSTOM
    pinned: frozenset[bytes] = frozenset()  # the identities of modules that must stay
    has_trained_start: bool = False  # which only a well-taught critic can improve
    step_share: float = 1.0  # of the weights' usual step, which each rollback halves

    @property
    def backend(self) -> type[Backend]:
        """Return what plays the stage's networks."""
        return self.genome.backend(self.backend_name)

    @property
    def families(self) -> list[str]:
        """Return the kinds of module that may join."""
        return list(self.growth[-1].families)

    @property
    def switched_off(self) -> list[int]:
        """Return the genes that are off in every module."""
        return [self.genome.switches[name] for name in self.switch_off]

    @property
    def steps(self) -> Floats:
        """Return the step of each gene of a module, [32]. A step of 0 freezes it."""
        steps = np.zeros(self.genome.width)
        for kind, places in self.genome.kinds.items():
            if kind not in self.search.frozen and kind not in self.switch_off:
                steps[list(places)] = self.search.sigma * getattr(self.search.scales, kind, 1)
        steps[list(self.genome.weight_columns)] = steps[WEIGHT]
        return steps

    def steps_of(self, genes: Floats) -> Floats:
        """Return the step of each of the genes [module, 32]."""
        steps = np.tile(self.steps, (len(genes), 1))
        steps[self.is_pinned(genes)] *= np.isin(
            range(self.genome.width), self.genome.weight_columns
        )
        of_read_genes: Floats = steps * self.genome.read_genes(genes)
        return of_read_genes if UNREAD in self.search.frozen and of_read_genes.any() else steps

    def is_pinned(self, genes: Floats) -> Array:
        """Tell which modules must stay as they are but for their weights."""
        is_named = [each in self.pinned for each in self.genome.identities(genes)]
        is_pinned: Array = np.array(is_named, bool) | self.genome.is_fixed(genes)
        return is_pinned

    def may_join(self, genes: Floats) -> Array:
        """Tell which modules can vary, and are of a family that the stage takes."""
        is_wanted = np.isin(self.genome.families_of(genes), [*self.families, OWN])
        may_join: Array = is_wanted & self.genome.can_vary(genes) & ~self.genome.is_fixed(genes)
        return may_join

    def size_after_pruning(self, modules: int) -> int:
        """Return the size of a network of that many modules, before it grows again."""
        return max(modules - sum(growth.prune for growth in self.growth), 1)

    def seed(self, *purpose: object) -> int:
        """Return the run's seed for one purpose, such as the games of one generation."""
        return private_seed(self.run_seed, *purpose)

    def optimizer(self, space: SearchSpace) -> base.Optimizer:
        """Return a new search of a space."""
        if self.search.method == CUSTOM and self.custom.optimizer:
            return base.CheckedOptimizer(
                self.custom.optimizer(space, self.search.population), space
            )
        return self.search.optimizer(space)


@dataclass(frozen=True)
class Outcome:
    """What one generation did."""

    network: Floats  # [module, gene]: the best guess now
    fitness: Floats  # [candidate]
    step_size: float  # of the search, 1 being the steps that it started with
    moves: int
    arrivals: Sequence[Floats] = ()  # the modules that joined the network


class Fitness(Protocol):
    """A way to improve a network, which runs the generations of one stage."""

    def generation(self, number: int, on_progress: OnProgress) -> Outcome:
        """Run a generation. All its randomness must come from the plan's seed and that number."""

    def state(self) -> base.State:
        """Return arrays from which it goes on exactly. A name with a dot lasts for one stage."""


class GameSection(Section):
    """A section of a config that has a key for each rule of its game."""

    usual_rules: ClassVar[Any]

    @model_validator(mode="after")
    def _is_a_game(self) -> Self:
        _ = self.rules  # which checks the keys together
        return self

    @property
    def rules(self) -> Any:
        """Return the `Rules` that the keys describe."""
        names = self.usual_rules.declarations
        return replace(self.usual_rules, **{name: getattr(self, name) for name in names})

    def check_games_end(self, name: str, start: Floats) -> None:
        """Raise an InputError if the section of that `name` waits for games that never end."""


class Measure(GameSection):
    """A game, and how much of it a network plays."""

    # The keys that say how much, with their limits.
    amounts: ClassVar[dict[str, int]] = {"games": MOST_GAMES}
    # A key, and those that it displaces in any section when it is laid over them.
    displaced_keys: ClassVar[dict[str, tuple[str, ...]]] = {}

    games: Games | None = 20
    max_pieces: Moves | None = None

    def trial(self, backend: type[Backend]) -> Trial:
        """Return the trial that the keys describe."""
        return Trial(self.rules, backend, games=self.games, max_moves=self.max_pieces)


class Validation(Measure):
    """The `validation` section: the real play that picks the champion."""

    every: Whole = Field(default=10, ge=1)


class FitnessSettings(GameSection):
    """The `fitness` section of a config. Each kind adds its own keys."""

    # The key that decides most of `bytes_needed`.
    memory_key: ClassVar[str] = "search.population"
    # Whether it and its validation play the game that the config names, and count its score.
    plays_its_game: ClassVar[bool] = True
    # Whether it can be opened again from another network in the middle of a stage.
    can_roll_back: ClassVar[bool] = False

    kind: str

    def open(self, plan: StagePlan, pool: Pool, genes: Floats, saved: base.State) -> Fitness:
        """Begin or go on with a stage, from `genes`, [module, 32], and what `state` last gave."""
        raise NotImplementedError

    def default_validation(self) -> dict[str, Any]:
        """Return the keys of `validation` that suit a config whose last fitness this is."""
        raise NotImplementedError

    def validation_trial(self, validation: Validation, plan: StagePlan) -> Trial:
        """Return what chooses the champion of a run whose last fitness this is."""
        return validation.trial(plan.backend)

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
        return modules * plan.genome.width, modules * int(np.count_nonzero(plan.steps))

    def candidates(self, search: Search) -> int:
        """Return how many candidates a generation tries."""
        return search.population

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
        return 0


def prefixed(prefix: str, state: base.State) -> base.State:
    """Return a state with `prefix` and a dot before each name."""
    return {f"{prefix}.{name}": np.asarray(array) for name, array in state.items()}


def under(prefix: str, state: base.State) -> base.State:
    """Return the part of a state that `prefixed` made, under its former names."""
    start = f"{prefix}."
    return {name.removeprefix(start): state[name] for name in state if name.startswith(start)}
