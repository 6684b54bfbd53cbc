"""The config keys of the judged fitness. Each game adds its rules, its judge and its modules."""

import logging
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from tetris_ne.arrays import Floats
from tetris_ne.errors import InputError
from tetris_ne.files.schema import Real, Whole
from tetris_ne.method.evolution.game import Judge, Modules
from tetris_ne.method.fitness.base import FitnessSettings
from tetris_ne.method.fitness.plan import StagePlan
from tetris_ne.method.networks.genes import GENES, MAX_MODULES
from tetris_ne.method.search.base import State
from tetris_ne.workers.pool import Pool

# The peak memory for each board of the replay, for each module there, and for a candidate.
_BYTES_PER_KEPT_BOARD = 1000
_BYTES_PER_KEPT_OUTPUT = 10
_BYTES_PER_NEW_OUTPUT = 16


class JudgedKeys(FitnessSettings):
    """The keys of `fitness.kind: judged` that every game has."""

    memory_key: ClassVar[str] = "fitness.boards"
    implementation: ClassVar[str] = "tetris_ne.method.fitness.judged:JudgedFitness"
    can_roll_back: ClassVar[bool] = True

    kind: str = "judged"
    boards: Whole = Field(default=131_072, ge=1024, le=2**22)
    horizon: Annotated[Whole, Field(ge=2, le=10_000)] | None = None
    rollout: Whole = Field(default=1, ge=0, le=100)
    replay: Whole = Field(default=4, ge=1, le=100)
    new_modules: Whole = Field(default=8, ge=0, le=MAX_MODULES)
    revised_modules: Whole = Field(default=2, ge=0, le=MAX_MODULES)
    search_generations: Whole = Field(default=12, ge=1, le=10_000)
    weight_rate: Real = Field(default=0.3, gt=0, le=1)

    @property
    def unit(self) -> str:
        """Return what a module's gain is measured in."""
        return "% explained"

    @property
    def moves_ahead(self) -> int:
        """Return the horizon, as given or else as suits the game."""
        assert self.horizon
        return self.horizon

    @property
    def critics_task(self) -> object:
        """Return the game and the horizon, which define the cost-to-go."""
        return self.rules, self.moves_ahead

    def judge(self, plan: StagePlan, pool: Pool, backend: Any, saved: State) -> Judge:
        """Return the game's judge, which goes on from what its `state` last gave."""
        raise NotImplementedError

    def modules(self, plan: StagePlan, backend: Any) -> Modules:
        """Return the game's modules in one stage."""
        raise NotImplementedError

    def check(self, plan: StagePlan) -> None:
        """Refuse weights that are frozen."""
        if "weight" in plan.search.frozen:
            raise InputError(
                "search.hold: a judged fitness refits every weight. To keep them nearly as they "
                "are, lower fitness.weight_rate"
            )

    def genes_per_search(self, plan: StagePlan, modules: int) -> tuple[int, int]:
        """Return the counts for one module."""
        return GENES, int(np.count_nonzero(plan.steps))

    def size_after(self, plan: StagePlan, modules: int) -> int:
        """Return the stage's size. Each refit drops the modules past it, even of the start."""
        for growth in plan.growth:
            modules = growth.modules or max(modules - growth.prune, 1)
        return modules

    def sizes(self, plan: StagePlan, modules: int) -> list[int]:
        """Return the most modules in each of a stage's first generations, and in all after them.

        A network that is too large shrinks by the same share each time, over half of the stage, so
        that the modules that stay can be replaced by ones that do more.
        """
        last = self.size_after(plan, modules)
        pruned = max(modules - sum(growth.prune for growth in plan.growth), 1)
        if last < pruned:
            steps = max(plan.search.generations // 2, 1)
            return [round(size) for size in np.geomspace(pruned, last, steps + 1)[1:]]
        return [pruned, last] if pruned < modules else [last]

    def warn_of_surprises(self, plan: StagePlan, genes: Floats) -> None:
        """Say if a stage that starts from `genes` will cut the start down, or can do nothing."""
        log = logging.getLogger("tetris_ne")
        size = self.size_after(plan, len(genes))
        is_cut = len(genes) - sum(growth.prune for growth in plan.growth) > size
        if is_cut and plan.index == 0:
            log.warning(
                f"the network has {len(genes)} modules and network.modules is {size}, "
                "so the least useful will go"
            )
        if not self.new_modules and not plan.genome.can_vary(genes).any():
            log.warning(
                "no module ever fires and fitness.new_modules is 0, so this run can never "
                "change the network"
            )

    def bytes_needed(self, plan: StagePlan, modules: int, workers: int) -> int:
        """Return the memory of the close calls, and of the modules' differences in them."""
        searches = self.new_modules + self.revised_modules
        candidates = plan.search.population * min(workers, searches)
        kept = self.replay * (_BYTES_PER_KEPT_BOARD + _BYTES_PER_KEPT_OUTPUT * modules)
        return self.boards * (kept + _BYTES_PER_NEW_OUTPUT * candidates)
