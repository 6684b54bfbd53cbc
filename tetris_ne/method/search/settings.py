"""What the settings of every search method have in common."""

from pydantic import Field

from tetris_ne.files.schema import Section, Whole
from tetris_ne.method.search.base import Optimizer, SearchSpace

MAX_POPULATION = 10_000


class MethodSettings(Section):
    """Each method's keys extend these, and say how to start its search."""

    population: Whole = Field(default=32, ge=4, le=MAX_POPULATION)

    def optimizer(self, space: SearchSpace) -> Optimizer:
        """Return a new search of a space."""
        raise NotImplementedError

    def import_library(self) -> None:
        """Import what the search will need, so that no run is charged for it."""

    def check(self, moving: int) -> None:
        """Raise an InputError if the method cannot search that many genes."""
