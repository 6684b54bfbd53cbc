"""The parts of a config that are 2048's own."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tetris_ne.arrays import Floats
from tetris_ne.method.fitness.base import FitnessSettings
from tetris_ne.method.fitness.plan import Custom, Search
from tetris_ne.method.interface import Curriculum
from tetris_ne.method.networks.genes import MAX_MODULES
from tetris_ne.method.networks.network import Network
from tetris_ne.method.training.config import Config
from tetris_ne.twenty48.fitness.settings import JudgedSettings, TileValidation


class TileCurriculum(Curriculum):
    """One fitness, and games that always end soon."""

    validation = TileValidation

    def __init__(self) -> None:
        self.fitnesses = {"judged": JudgedSettings}
        self.methods = {}
        self.defaults = {"network": {"modules": MAX_MODULES}, "search": {"sigma": 0.15}}

    def fitness_of(self, search: Search, section: FitnessSettings) -> FitnessSettings:
        return section

    def default_config(
        self, all_settings: Sequence[Mapping[str, Any]], custom: Custom, starts: list[Network]
    ) -> str:
        return "2048"

    def check_games_end(self, config: Config, start: Floats) -> None:
        pass

    def warn_of_waits(self, runs: Iterable[tuple[Config, Floats]], cores: int) -> None:
        pass


CURRICULUM = TileCurriculum()
