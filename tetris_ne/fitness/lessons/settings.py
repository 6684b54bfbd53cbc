"""The settings of the method `critic`, which brings a fitness of its own."""

from pydantic import Field

from tetris_ne.arrays import Floats
from tetris_ne.engine.backend import Backend
from tetris_ne.engine.workers.pool import Pool
from tetris_ne.errors import InputError
from tetris_ne.files.schema import Real, Section, Share
from tetris_ne.fitness.base import Fitness, StagePlan
from tetris_ne.fitness.played.fitness import PlayedSettings
from tetris_ne.network.genes import WEIGHT
from tetris_ne.search.base import State


class Teaching(Section):
    guidance: Share = 0.0
    critic_rate: Real = Field(default=0.001, ge=0, le=0.01)


class LessonSettings(PlayedSettings, Teaching):
    @property
    def plays_to_the_end(self) -> bool:
        return False  # a lesson has a length of its own

    def bytes_needed(self, plan: StagePlan, modules: int, workers: int) -> int:
        return 0  # it plays one game at a time

    def genes_per_search(self, plan: StagePlan, modules: int) -> tuple[int, int]:
        if not self.games:
            raise InputError("the method critic plays whole games: give fitness.games")
        if self.preview or self.rules.has_bag:
            raise InputError("the method critic knows neither a preview nor a bag")
        if not plan.steps[WEIGHT]:
            raise InputError("the method critic moves only weights, and they are held")
        return modules, modules

    def open(
        self, plan: StagePlan, pool: Pool, backend: type[Backend], genes: Floats, saved: State
    ) -> Fitness:
        from tetris_ne.fitness.lessons.fitness import LessonFitness  # loads Numba

        teaching = self.guidance, self.critic_rate
        return LessonFitness(self.trial(), *teaching, plan, pool, genes, saved)
