"""The `search` section of a config: what all methods share, joined with what each adds."""

from collections.abc import Callable
from typing import Annotated, Literal

from pydantic import Field, create_model

from tetris_ne.errors import InputError
from tetris_ne.files.schema import Flag, Real, Section, Whole, Word, Words
from tetris_ne.fitness.base import FitnessSettings
from tetris_ne.fitness.lessons.settings import LessonSettings, Teaching
from tetris_ne.fitness.played.measure import Measure
from tetris_ne.search.base import Optimizer, OptimizerFactory, SearchSpace
from tetris_ne.search.methods import METHODS
from tetris_ne.search.settings import MethodSettings

MAX_GENERATIONS = 10_000_000
Scale = Annotated[Real, Field(ge=0, le=100)]
Held = Literal[
    "input", "shape", "taps", "bias", "padding", "midpoint", "loop", "flip", "weight", "unread"
]


class Scales(Section):
    """The step of each kind of gene, as a multiple of sigma."""

    input: Scale = 0.6
    shape: Scale = 0.6
    taps: Scale = 1.0
    bias: Scale = 0.07
    padding: Scale = 1.8
    midpoint: Scale = 1.0
    loop: Scale = 1.0
    flip: Scale = 1.8
    weight: Scale = 0.25


class Search(MethodSettings):
    method: str = "cma"
    generations: Whole = Field(default=60, ge=1, le=MAX_GENERATIONS)
    sigma: Real = Field(default=0.05, gt=0, le=1)
    scales: Scales = Scales()
    hold: Annotated[list[Annotated[Held, Word]], Words] = Field(default_factory=list)
    whiten: Flag = False

    def factory(self, custom: OptimizerFactory | None) -> Callable[[SearchSpace], Optimizer]:
        return self.optimizer

    def fitness(self, section: FitnessSettings) -> FitnessSettings:
        """What its candidates are scored by, given the config's `fitness`."""
        return section


class CustomSearch(Search):
    def factory(self, custom: OptimizerFactory | None) -> Callable[[SearchSpace], Optimizer]:
        if custom is None:
            raise InputError("search.method is custom, which needs `optimizer=` in the Python API")
        return lambda space: custom(space, self.population)


class CriticSearch(Teaching, Search):
    def fitness(self, section: FitnessSettings) -> FitnessSettings:
        teaching = self.model_dump(include=set(Teaching.model_fields))
        return LessonSettings(**section.model_dump(include=set(Measure.model_fields)) | teaching)


SEARCHES: dict[str, type[MethodSettings]] = {
    name: create_model(settings.__name__, __base__=(settings, Search))
    for name, settings in METHODS.items()
} | {"critic": CriticSearch, "custom": CustomSearch}
