"""The parts of a config that are Tetris's own."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tetris_ne.arrays import Floats
from tetris_ne.method.fitness.base import FitnessSettings
from tetris_ne.method.fitness.plan import Custom, Search
from tetris_ne.method.interface import Curriculum
from tetris_ne.method.networks.network import Network
from tetris_ne.method.training.config import Config
from tetris_ne.tetris.fitness import default_config, kinds, waits
from tetris_ne.tetris.fitness.validation import TetrisValidation


class TetrisCurriculum(Curriculum):
    """Four fitnesses, and games that may be too long to play."""

    fitnesses = kinds.KINDS
    methods = kinds.GRADIENT_METHOD
    validation = TetrisValidation

    def __init__(self) -> None:
        self.defaults = {}

    def fitness_of(self, search: Search, section: FitnessSettings) -> FitnessSettings:
        return kinds.as_fitness(search, section)

    def default_config(
        self, all_settings: Sequence[Mapping[str, Any]], custom: Custom, starts: list[Network]
    ) -> str | dict[str, Any]:
        source = default_config.source_for(all_settings, custom)
        return default_config.going_on_from(starts, source) if starts else source

    def check_games_end(self, config: Config, start: Floats) -> None:
        waits.check_games_end(config, start)

    def warn_of_waits(self, runs: Iterable[tuple[Config, Floats]], cores: int) -> None:
        waits.warn_of_waits(runs, cores)


CURRICULUM = TetrisCurriculum()
