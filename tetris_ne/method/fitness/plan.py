"""What a config asks of a stage, apart from the keys of its fitness: its growth and its search.

The choices of some keys depend on the game, and `training/schema.py` fills them in.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field, SerializeAsAny

from tetris_ne.arrays import Array, Floats
from tetris_ne.files.schema import Flag, Real, Section, Whole
from tetris_ne.method.interface import Genome
from tetris_ne.method.networks.genes import GENES, MAX_MODULES, WEIGHT, checked_genes
from tetris_ne.method.networks.network import Network
from tetris_ne.method.search.base import Optimizer, OptimizerFactory, SearchSpace
from tetris_ne.method.search.checked import CheckedOptimizer
from tetris_ne.method.search.settings import MethodSettings
from tetris_ne.seeds import private_seed

MAX_GENERATIONS = 10_000_000
# The method, or the kind of fitness, that a user gave through the API.
CUSTOM = "custom"
# Beside the kinds of gene, `search.hold` may name those that a module does not read.
UNREAD = "unread"


class Growth(Section):
    """How a stage changes the size of the network."""

    modules: Annotated[Whole, Field(ge=1, le=MAX_MODULES)] | None = None
    prune: Whole = Field(default=0, ge=0, le=MAX_MODULES)
    families: list[str]


class Search(MethodSettings):
    """The keys of `search` that all methods share. Each method adds its own."""

    method: str = "cma"
    generations: Whole = Field(default=60, ge=1, le=MAX_GENERATIONS)
    sigma: Real = Field(default=0.05, gt=0, le=1)
    scales: SerializeAsAny[Section] = (
        Section()
    )  # the step of each kind of gene, as a multiple of sigma
    hold: list[str] = Field(default_factory=list)
    whiten: Flag = False

    @property
    def frozen(self) -> Sequence[str]:
        """Return the kinds of gene that `hold` names. In the code, "hold" is only the rule."""
        return self.hold


@dataclass(frozen=True)
class Custom:
    """A user's own search and fitness, which a config can only call `custom`."""

    optimizer: OptimizerFactory | None = None
    fitness: Callable[[Network, int], float] | None = None


NOTHING_CUSTOM = Custom()


@dataclass(frozen=True, kw_only=True)
class StagePlan:
    """One stage of a run, as its fitness needs to know it."""

    genome: Genome
    run_seed: int
    index: int
    growth: tuple[Growth, ...]  # the first stage has the config's own, then the stage's
    search: Search
    switch_off: tuple[str, ...] = ()  # options that are off in every module
    custom: Custom = NOTHING_CUSTOM
    pinned: frozenset[bytes] = frozenset()  # the identities of modules that must stay
    has_trained_start: bool = False  # which only a well-taught critic can improve
    step_share: float = 1.0  # of the weights' usual step, which each rollback halves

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
        steps = np.zeros(GENES)
        for kind, places in self.genome.kinds.items():
            if kind not in self.search.frozen and kind not in self.switch_off:
                steps[list(places)] = self.search.sigma * getattr(self.search.scales, kind)
        return steps

    def steps_of(self, genes: Floats) -> Floats:
        """Return the step of each of the genes [module, 32]."""
        steps = np.tile(self.steps, (len(genes), 1))
        steps[self.is_pinned(genes), :WEIGHT] = 0
        of_read_genes: Floats = steps * self.genome.read_genes(genes)
        return of_read_genes if UNREAD in self.search.frozen and of_read_genes.any() else steps

    def is_pinned(self, genes: Floats) -> Array:
        """Return which of the modules [module, 32] must stay as they are but for their weights."""
        return np.array([each in self.pinned for each in self.genome.identities(genes)], bool)

    def seed(self, *purpose: object) -> int:
        """Return the run's seed for one purpose, such as the pieces of one generation."""
        return private_seed(self.run_seed, *purpose)

    def optimizer(self, space: SearchSpace) -> Optimizer:
        """Return a new search of a space."""
        if self.search.method == CUSTOM and self.custom.optimizer:
            return CheckedOptimizer(self.custom.optimizer(space, self.search.population), space)
        return self.search.optimizer(space)


def as_modules(space: SearchSpace, point: Floats) -> Floats:
    """Return a point that an optimiser gave as genes [module, 32]."""
    return checked_genes(space.holding(point).reshape(-1, space.block))
