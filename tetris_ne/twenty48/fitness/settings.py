"""The config keys of the judged fitness and of validation, in 2048."""

from typing import Any

from pydantic import Field

from tetris_ne.files.schema import Real, Whole
from tetris_ne.method.evolution.game import Judge, Modules
from tetris_ne.method.fitness.judged_keys import JudgedKeys
from tetris_ne.method.fitness.plan import StagePlan
from tetris_ne.method.fitness.validation import Validation
from tetris_ne.method.search.base import State
from tetris_ne.twenty48.game.rules import Rules
from tetris_ne.workers.pool import Pool

_VALIDATION_GAMES = 1000
_WARM_UP_OF_A_TRAINED_START = 40  # generations' worth of games
# The peak memory: of the tables and the critic, and of a module on the calls of one board.
_FIXED_BYTES = 200_000_000
_BYTES_PER_OUTPUT = 4


class JudgedSettings(JudgedKeys):
    """The keys of `fitness.kind: judged`."""

    games: Whole = Field(default=640, ge=1, le=100_000)
    horizon: Whole = Field(default=200, ge=2, le=10_000)
    reach: Real = Field(default=2.0, gt=0, le=1000)
    rollout: Whole = Field(default=1, ge=0, le=1)

    @property
    def rules(self) -> Rules:
        """Return the game."""
        return Rules()

    def judge(self, plan: StagePlan, pool: Pool, backend: Any, saved: State) -> Judge:
        """Return the critic, which always plays with the compiled kernels."""
        from tetris_ne.twenty48.fitness.judge import Effort, TileJudge  # loads Numba

        warm_up = _WARM_UP_OF_A_TRAINED_START if plan.has_trained_start else 0
        effort = Effort(
            games=self.games,
            boards=self.boards,
            rollout=self.rollout,
            reach=self.reach,
            warm_up=warm_up,
        )
        return TileJudge(pool, self.horizon, effort, saved)

    def modules(self, plan: StagePlan, backend: Any) -> Modules:
        """Return the modules of a stage."""
        from tetris_ne.twenty48.fitness.modules import TileModules  # loads Numba

        return TileModules(plan)

    def bytes_needed(self, plan: StagePlan, modules: int, workers: int) -> int:
        """Return the memory of the critic, and of the modules' differences in the close calls."""
        candidates = plan.search.population * min(workers, self.new_modules + self.revised_modules)
        outputs = self.boards * (self.replay * modules + candidates)
        return _FIXED_BYTES + _BYTES_PER_OUTPUT * outputs

    def default_validation(self) -> dict[str, Any]:
        """Return enough whole games for a score to about 3%."""
        return {"games": _VALIDATION_GAMES}


class TileValidation(Validation):
    """The `validation` section, which is always by whole games."""

    @property
    def rules(self) -> Rules:
        """Return the game."""
        return Rules()
