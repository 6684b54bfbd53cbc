"""The config keys of the judged fitness."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from tetris_ne.errors import InputError
from tetris_ne.files.schema import Whole
from tetris_ne.method.evolution.archive import FINALISTS
from tetris_ne.method.evolution.game import Judge, Modules
from tetris_ne.method.fitness.judged_keys import JudgedKeys
from tetris_ne.method.fitness.plan import StagePlan
from tetris_ne.method.networks.genes import GENES, WEIGHT
from tetris_ne.method.search.base import State
from tetris_ne.tetris.engine.backend import Backend
from tetris_ne.tetris.evaluation.measure import GameSettings
from tetris_ne.tetris.fitness.judged.modules import TetrisModules
from tetris_ne.workers.pool import Pool

# Pieces of horizon for each row, in games with the I piece and without.
_HORIZON_WITH_I = 6
_HORIZON_WITHOUT_I = 20
# In pieces. Under any discount it pays to put a cost off, so the player stacks up and dies.
_HORIZON_FOR_POINTS = 3000
_WARM_UP_OF_A_TRAINED_START = 64  # horizons
# Either gives a score to about 7%, or better.
_VALIDATION_BUDGET = 1_600_000
_VALIDATION_GAMES = 800
# Recipe 1's peak memory for each board: of its own, for each module, and for each candidate.
_BYTES_PER_BOARD = 400
_BYTES_PER_MODULE = 5
_BYTES_PER_CANDIDATE = 4
_FIRST_RECIPE = "tetris_ne.tetris.fitness.judged.first_recipe.fitness:FirstRecipe"


class JudgedSettings(GameSettings, JudgedKeys):
    """The keys of `fitness.kind: judged`."""

    released_defaults: ClassVar[dict[str, Any]] = {"recipe": 1}

    recipe: Whole = Field(default=2, ge=1, le=2)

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

    def judge(self, plan: StagePlan, pool: Pool, backend: type[Backend], saved: State) -> Judge:
        """Return the critic and its chains."""
        from tetris_ne.tetris.fitness.judged.judge import Effort, TetrisJudge  # loads Numba

        effort = Effort(boards=self.boards, rollout=self.rollout)
        if plan.has_trained_start:
            effort = replace(effort, warm_up=_WARM_UP_OF_A_TRAINED_START)
        return TetrisJudge(pool, backend, self.rules, self.pieces_ahead, saved, effort)

    def modules(self, plan: StagePlan, backend: type[Backend]) -> Modules:
        """Return the modules of a stage."""
        return TetrisModules(plan, self.rules, backend)

    def check(self, plan: StagePlan) -> None:
        """Refuse a preview, and weights that are frozen."""
        if self.rules.preview:
            raise InputError(
                "fitness.preview: the critic judges one piece at a time. Train with "
                "fitness.kind=played, or give validation.preview alone"
            )
        super().check(plan)
        if self.recipe == 1 and plan.pinned:
            raise InputError("network.pin needs fitness.recipe 2")

    def genes_per_search(self, plan: StagePlan, modules: int) -> tuple[int, int]:
        """Return the counts for the larger search: of one module, or of all weights."""
        if self.recipe > 1:
            return super().genes_per_search(plan, modules)
        genes = modules * GENES if plan.steps[WEIGHT] else GENES
        return genes, max(int(np.count_nonzero(plan.steps)), modules)

    def bytes_needed(self, plan: StagePlan, modules: int, workers: int) -> int:
        """Return the memory of the close calls, and of the modules' differences in them."""
        if self.recipe > 1:
            return super().bytes_needed(plan, modules, workers)
        searches = self.new_modules + self.revised_modules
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
