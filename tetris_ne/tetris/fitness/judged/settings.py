"""The config keys of the judged fitness."""

import logging
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from tetris_ne.arrays import Floats
from tetris_ne.errors import InputError
from tetris_ne.files.schema import Real, Whole
from tetris_ne.method.evolution.archive import FINALISTS
from tetris_ne.method.fitness.base import FitnessSettings
from tetris_ne.method.fitness.plan import StagePlan
from tetris_ne.tetris.network.genes import GENES, MAX_MODULES, WEIGHT, can_vary, decode

# Pieces of horizon for each row, in games with the I piece and without.
_HORIZON_WITH_I = 6
_HORIZON_WITHOUT_I = 20
# In pieces. Under any discount it pays to put a cost off, so the player stacks up and dies.
_HORIZON_FOR_POINTS = 3000
# Either gives a score to about 7%, or better.
_VALIDATION_BUDGET = 1_600_000
_VALIDATION_GAMES = 800
# The peak memory for each board: of its own, for each module, and for each candidate being judged.
_BYTES_PER_BOARD = 400
_BYTES_PER_MODULE = 5
_BYTES_PER_CANDIDATE = 4
# The same under recipe 2: for each board of the replay, for each module there, and for a candidate.
_BYTES_PER_KEPT_BOARD = 1000
_BYTES_PER_KEPT_OUTPUT = 10
_BYTES_PER_NEW_OUTPUT = 16
_FIRST_RECIPE = "tetris_ne.tetris.fitness.judged.first_recipe.fitness:FirstRecipe"


class JudgedSettings(FitnessSettings):
    """The keys of `fitness.kind: judged`."""

    memory_key: ClassVar[str] = "fitness.boards"
    implementation: ClassVar[str] = "tetris_ne.tetris.fitness.judged.fitness:JudgedFitness"
    released_defaults: ClassVar[dict[str, Any]] = {"recipe": 1}

    recipe: Whole = Field(default=2, ge=1, le=2)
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
    def pieces_ahead(self) -> int:
        """Return the horizon in pieces, as given or else as suits the game."""
        if self.rules.scoring:
            return self.horizon or _HORIZON_FOR_POINTS
        per_row = _HORIZON_WITH_I if self.rules.can_recover else _HORIZON_WITHOUT_I
        return self.horizon or per_row * self.rules.height

    def implemented_by(self) -> str:
        """Return the Fitness of its recipe."""
        return _FIRST_RECIPE if self.recipe == 1 else self.implementation

    def check(self, plan: StagePlan) -> None:
        """Refuse a preview, and weights that are frozen."""
        if self.rules.preview:
            raise InputError(
                "fitness.preview: the critic judges one piece at a time. Train with "
                "fitness.kind=played, or give validation.preview alone"
            )
        if "weight" in plan.search.frozen:
            raise InputError(
                "search.hold: a judged fitness refits every weight. To keep them nearly as they "
                "are, lower fitness.weight_rate"
            )
        if self.recipe == 1 and plan.pinned:
            raise InputError("network.pin needs fitness.recipe 2")

    def genes_per_search(self, plan: StagePlan, modules: int) -> tuple[int, int]:
        """Return the counts for the larger search: of one module, or of all weights."""
        if self.recipe > 1:
            return GENES, int(np.count_nonzero(plan.steps))
        genes = modules * GENES if plan.steps[WEIGHT] else GENES
        return genes, max(int(np.count_nonzero(plan.steps)), modules)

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
        if not self.new_modules and not can_vary(decode(genes)).any():
            log.warning(
                "no module ever fires and fitness.new_modules is 0, so this run can never "
                "change the network"
            )

    def bytes_needed(self, plan: StagePlan, modules: int, workers: int) -> int:
        """Return the memory of the close calls, and of the modules' differences in them."""
        searches = self.new_modules + self.revised_modules
        if self.recipe > 1:
            candidates = plan.search.population * min(workers, searches)
            kept = self.replay * (_BYTES_PER_KEPT_BOARD + _BYTES_PER_KEPT_OUTPUT * modules)
            return self.boards * (kept + _BYTES_PER_NEW_OUTPUT * candidates)
        pool = modules + FINALISTS * searches
        candidates = plan.search.population * min(workers, max(searches, 1))
        per_board = _BYTES_PER_BOARD + _BYTES_PER_MODULE * pool + _BYTES_PER_CANDIDATE * candidates
        return self.boards * per_board

    def default_validation(self) -> dict[str, Any]:
        """Return whole games where they are all short, and splitting elsewhere."""
        game = vars(self.rules)
        if self.rules.is_only_s_and_z:
            return game | {"games": _VALIDATION_GAMES}
        return game | {"budget": _VALIDATION_BUDGET, "splitting": True}
