"""Refusals of runs that would never end, and warnings of those that teach little in a long time."""

import logging
from collections.abc import Iterable, Iterator

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.display.words import duration
from tetris_ne.errors import InputError
from tetris_ne.method.evaluation.matches import LONG_SECONDS
from tetris_ne.method.fitness.validation import PLAY_OFF_LENGTH, GameSection
from tetris_ne.method.networks.genes import with_weights
from tetris_ne.method.training.config import Config
from tetris_ne.method.training.stages import champions_size
from tetris_ne.tetris.evaluation.forecast import core_seconds_of_games, guessed_pace, is_endless
from tetris_ne.tetris.evaluation.measure import Measure
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.network.genes import decode
from tetris_ne.tetris.network.proposals import fresh_module

_SLIGHT_WEIGHT = 0.001  # with none at all, the kernel would leave a module out


def check_games_end(config: Config, start: Floats) -> None:
    """Raise an InputError if the run would wait for whole games that the `start` never loses."""
    sections: dict[str, GameSection] = {}
    if config.validated_game:
        sections["validation"] = config.validation
    sections["fitness"] = config.plan()[0].fitness
    for name, section in sections.items():
        if not isinstance(section, Measure):
            continue
        if section.plays_to_the_end and is_endless(start, section.rules):
            raise InputError(
                f"{name}.games: at {section.rules} the start practically never dies, so whole "
                f"games cannot tell players apart. Make the game harder, or give {name}.budget"
            )


def warn_of_waits(runs: Iterable[tuple[Config, Floats]], cores: int) -> None:
    """Look at each config and its start, and say what is wrong, once for each way to play."""
    seen = set()
    for config, start in runs:
        for name, measure in _measures(config):
            way = name, measure.rules, measure.plays_to_the_end, start.tobytes()
            if way not in seen and (warning := _warning(config, start, name, measure, cores)):
                logging.getLogger("tetris_ne").warning(warning)
            seen.add(way)


def _measures(config: Config) -> Iterator[tuple[str, Measure]]:
    """Yield the sections by which the start, or a network close to it, is measured."""
    first = config.plan()[0]
    assert isinstance(config.validation, Measure)
    if first.game and isinstance(first.fitness, Measure):
        yield "fitness", first.fitness
        if first.game == config.validated_game and not config.validation.plays_to_the_end:
            return  # one warning says it for both
    if config.validated_game:
        yield "validation", config.validation


def _warning(config: Config, start: Floats, name: str, measure: Measure, cores: int) -> str | None:
    rules = measure.rules
    if measure.plays_to_the_end:
        seconds = core_seconds_of_games(start, rules, measure.games or 0) / cores
        if seconds < LONG_SECONDS:
            return None
        advice = f"Lower {name}.height, or give {name}.budget and {name}.splitting"
        if rules.last_line:
            advice = f"Lower {name}.games or {name}.line_limit"
        return (
            f"{name}.games: at {rules} they take the start very roughly {duration(seconds)} each "
            f"time, and a better player longer. {advice}"
        )
    if not is_endless(start, rules):
        return None
    seconds = _pieces_at(config, rules) / guessed_pace(_grown(config, start), rules) / cores
    return (
        f"at {rules} the start practically never dies, so that game cannot tell players apart. "
        f"The run will spend very roughly {duration(seconds)} on it. Stop it, and lower "
        f"{name}.height until games end: 4 to 6 rows suit a preview or hold"
    )


def _grown(config: Config, start: Floats) -> Floats:
    """Return a network that plays much as the start does, and as slowly as the champion will."""
    rng = np.random.default_rng(0)
    missing = champions_size(config, len(start)) - len(start)
    added = [fresh_module(rng, list(config.network.families)) for _ in range(missing)]
    genes = np.vstack([start, *added])
    weights = decode(genes)["weight"]
    weights[len(start) :] = _SLIGHT_WEIGHT
    return with_weights(genes, weights)


def _pieces_at(config: Config, rules: Rules) -> int:
    """Return the pieces that a run's budgets add up to in one game."""
    pieces = 0
    for stage in config.plan():
        if stage.game == rules and isinstance(stage.fitness, Measure):
            candidates = stage.search.population * stage.search.generations
            pieces += candidates * _pieces_of(stage.fitness)
    if config.validated_game == rules and isinstance(config.validation, Measure):
        validations = 1 + config.generations // config.validation.every + PLAY_OFF_LENGTH
        pieces += validations * _pieces_of(config.validation)
    return pieces


def _pieces_of(measure: Measure) -> int:
    return measure.budget or (measure.games or 0) * (measure.max_pieces or 0)
