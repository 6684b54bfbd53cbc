"""The config keys of the judged fitness."""

from dataclasses import replace
from typing import Any

from tetris_ne.errors import InputError
from tetris_ne.method.evolution.game import Judge, Modules
from tetris_ne.method.fitness.judged_keys import JudgedKeys
from tetris_ne.method.fitness.plan import StagePlan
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


class JudgedSettings(GameSettings, JudgedKeys):
    """The keys of `fitness.kind: judged`."""

    @property
    def moves_ahead(self) -> int:
        """Return the horizon in pieces, as given or else as suits the game."""
        if self.rules.scoring:
            return self.horizon or _HORIZON_FOR_POINTS
        per_row = _HORIZON_WITH_I if self.rules.can_recover else _HORIZON_WITHOUT_I
        return self.horizon or per_row * self.rules.height

    def judge(self, plan: StagePlan, pool: Pool, backend: type[Backend], saved: State) -> Judge:
        """Return the critic and its chains."""
        from tetris_ne.tetris.fitness.judged.judge import Effort, TetrisJudge  # loads Numba

        effort = Effort(boards=self.boards, rollout=self.rollout)
        if plan.has_trained_start:
            effort = replace(effort, warm_up=_WARM_UP_OF_A_TRAINED_START)
        return TetrisJudge(pool, backend, self.rules, self.moves_ahead, saved, effort)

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

    def default_validation(self) -> dict[str, Any]:
        """Return whole games where they are all short, and splitting elsewhere."""
        game = vars(self.rules)
        if self.rules.is_only_s_and_z:
            return game | {"games": _VALIDATION_GAMES}
        return game | {"budget": _VALIDATION_BUDGET, "splitting": True}
