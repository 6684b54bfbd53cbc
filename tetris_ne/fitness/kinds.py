"""The kinds of fitness by name."""

from tetris_ne.fitness.base import FitnessSettings
from tetris_ne.fitness.judged.fitness import JudgedSettings
from tetris_ne.fitness.played.fitness import PlayedSettings

KINDS: dict[str, type[FitnessSettings]] = {"played": PlayedSettings, "judged": JudgedSettings}
