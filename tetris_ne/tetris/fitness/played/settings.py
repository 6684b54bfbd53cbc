"""The config keys of the played fitness."""

from typing import Any, ClassVar

from tetris_ne.method.fitness.base import FitnessSettings
from tetris_ne.method.fitness.plan import StagePlan
from tetris_ne.tetris.evaluation.measure import LIMITS, Measure
from tetris_ne.tetris.game.games import GAME

# Validation plays this many times what one candidate does, unless the config says otherwise.
_VALIDATION_FACTOR = 32
_BYTES_PER_GAME = 2 * GAME.itemsize  # its record, and the arrays from which its key is made


class PlayedSettings(Measure, FitnessSettings):
    """The keys of `fitness.kind: played`, which are those of any measure by play."""

    implementation: ClassVar[str] = "tetris_ne.tetris.fitness.played.fitness:PlayedFitness"
    memory_key: ClassVar[str] = "fitness.games"

    kind: str = "played"

    def bytes_needed(self, plan: StagePlan, modules: int, workers: int) -> int:
        """Return the memory of the games that are under way at once."""
        return (self.games or 1) * _BYTES_PER_GAME * min(workers, plan.search.population)

    def default_validation(self) -> dict[str, Any]:
        """Return the same measure, many times as long."""
        keys = self.model_dump(include=set(Measure.model_fields))
        for key, limit in LIMITS.items():
            if keys[key]:
                keys[key] = min(keys[key] * _VALIDATION_FACTOR, limit)
        return keys
