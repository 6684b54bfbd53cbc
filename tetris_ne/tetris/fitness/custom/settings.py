"""The config keys of a user's own fitness."""

import pkgutil
from typing import Any, ClassVar

from tetris_ne.errors import InputError
from tetris_ne.method.fitness.base import FitnessSettings
from tetris_ne.method.fitness.plan import CUSTOM, Custom, StagePlan
from tetris_ne.method.fitness.validation import Validation, Validator
from tetris_ne.tetris.evaluation.measure import GameSettings
from tetris_ne.workers.pool import Pool

_VALIDATION_SEEDS = 16


class CustomSettings(GameSettings, FitnessSettings):
    """The keys of `fitness.kind: custom`. Its game only serves growth and whitening."""

    implementation: ClassVar[str] = "tetris_ne.tetris.fitness.custom.fitness:CustomFitness"
    memory_key: ClassVar[str] = "search.population"
    plays_its_game: ClassVar[bool] = False

    kind: str = CUSTOM

    @property
    def unit(self) -> str:
        """Return words that stand for a unit, which only the user knows."""
        return "by your own fitness"

    def check(self, plan: StagePlan) -> None:
        """Refuse a plan that lacks the function."""
        if plan.custom.fitness is None:
            raise InputError("fitness.kind is custom, which needs `fitness=` in the Python API")

    def bytes_needed(self, plan: StagePlan, modules: int, workers: int) -> int:
        """Return 0, since what the function takes is not known."""
        return 0

    def default_validation(self) -> dict[str, Any]:
        """Return the same game. `games` counts the seeds of a validation."""
        return vars(self.rules) | {"games": _VALIDATION_SEEDS}

    def validator(
        self, validation: Validation, custom: Custom, pool: Pool, backend: str
    ) -> Validator:
        """Return the function's own verdict, since lines may not be what it is after."""
        validator = pkgutil.resolve_name("tetris_ne.tetris.fitness.custom.fitness:CustomValidator")
        made: Validator = validator(custom, seeds=validation.games or _VALIDATION_SEEDS)
        return made
