"""What every fitness offers to the training loop, and what it is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Protocol, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import Backend
from tetris_ne.engine.workers.pool import OnProgress, Pool
from tetris_ne.errors import InputError
from tetris_ne.files.schema import Section, Whole, Word, Words
from tetris_ne.game.rules import STANDARD, Rules, checked_height, checked_pieces
from tetris_ne.game.streams import private_seed
from tetris_ne.network.genes import MAX_MODULES, read_genes
from tetris_ne.network.module import checked_genes
from tetris_ne.search.base import Optimizer, SearchSpace, State

Family = Literal["square", "loop", "piece", "row", "column", "sideways"]


class Growth(Section):
    """How a stage changes the size of the network."""

    modules: Annotated[Whole, Field(ge=1, le=MAX_MODULES)] | None = None
    prune: Whole = Field(default=0, ge=0, le=MAX_MODULES)
    families: Annotated[list[Annotated[Family, Word]], Words] = Field(
        default=["square", "loop", "piece"], min_length=1
    )


@dataclass(frozen=True)
class StagePlan:
    """What a config asks of a stage, apart from the fitness's own settings."""

    run_seed: int
    index: int
    growth: tuple[Growth, ...]  # the first stage has the config's own, then the stage's
    steps: Floats  # [32]: the step of each gene of a module; 0 holds it
    switched_off: tuple[int, ...]  # genes that are off in every module
    holds_unread: bool
    holds_weights: bool
    whiten: bool
    population: int
    optimizer: Callable[[SearchSpace], Optimizer]

    @property
    def families(self) -> list[str]:
        return list(self.growth[-1].families)

    def seed(self, *purpose: object) -> int:
        return private_seed(self.run_seed, *purpose)

    def steps_of(self, genes: Floats) -> Floats:
        """The step of each of the genes [module, 32]."""
        steps = np.tile(self.steps, (len(genes), 1))
        read: Floats = steps * read_genes(genes)
        return read if self.holds_unread and read.any() else steps


@dataclass(frozen=True)
class Outcome:
    """Of one generation."""

    network: Floats  # [module, 32]: the best guess now
    fitness: Floats  # [candidate]
    step_size: float  # of the search, 1 being the steps that it started with
    pieces: int
    arrivals: Sequence[Floats] = ()  # the modules that joined the network


class Fitness(Protocol):
    """Scores the candidates of one stage's search."""

    # The network after whatever the stage does to it before its first generation.
    start: Floats

    def generation(self, number: int, on_progress: OnProgress) -> Outcome:
        """All its randomness must come from the plan's seed and the generation's number."""

    def state(self) -> State:
        """Arrays from which it continues exactly. A name with a dot lasts only for the stage."""


class GameSettings(Section):
    height: Annotated[Whole, AfterValidator(checked_height)] = 8
    pieces: Annotated[str | dict[str, float], BeforeValidator(checked_pieces)] = STANDARD
    preview: Whole = 0
    expand: Whole | None = None

    @model_validator(mode="after")
    def _is_a_game(self) -> Self:
        _ = self.rules  # which checks the keys together
        return self

    @property
    def plays_to_the_end(self) -> bool:
        """Whether it waits for whole games, however long they are."""
        return False

    @property
    def rules(self) -> Rules:
        return Rules(**self.model_dump(include=set(GameSettings.model_fields)))


class FitnessSettings(GameSettings):
    """The `fitness` section of a config. Each kind adds its own keys."""

    # What a candidate's fitness is measured in.
    unit: ClassVar[str]
    # The key that decides most of `bytes_needed`.
    memory_key: ClassVar[str]
    kind: str = "played"

    def genes_per_search(self, plan: StagePlan, modules: int) -> tuple[int, int]:
        """All of a search's genes, and those that move. Raises if the plan does not suit."""
        raise NotImplementedError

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
        """The keys of `validation` that a config with this as its last fitness leaves out."""
        raise NotImplementedError

    def open(
        self, plan: StagePlan, pool: Pool, backend: type[Backend], genes: Floats, saved: State
    ) -> Fitness:
        """From the network `genes`, [module, 32], and whatever `state` last gave in this run."""
        raise NotImplementedError


def under(prefix: str, state: Mapping[str, Array]) -> State:
    """The part of a state whose names start with `prefix` and a dot."""
    start = f"{prefix}."
    return {name.removeprefix(start): a for name, a in state.items() if name.startswith(start)}


def prefixed(prefix: str, state: Mapping[str, Array]) -> State:
    return {f"{prefix}.{name}": np.asarray(array) for name, array in state.items()}


def as_modules(space: SearchSpace, point: Floats) -> Floats:
    """A point that an optimiser gave, perhaps a user's own, as checked genes [module, 32]."""
    if np.shape(point) != space.start.shape:
        raise InputError(f"the optimiser gave a point of the wrong shape, {np.shape(point)}")
    return checked_genes(space.holding(point).reshape(-1, space.block))
