"""The config of a run that names none."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

from tetris_ne.errors import InputError
from tetris_ne.method.fitness.plan import Custom
from tetris_ne.method.networks.network import Network, rules_in
from tetris_ne.method.training.config import Config, flattened
from tetris_ne.method.training.config_file import load_config, read_config_file
from tetris_ne.method.training.preparing import checked_config
from tetris_ne.tetris.game.rules import Rules

DEFAULT_CONFIG = "evolve"
# Settings that do not suit the default's fitness get the search and the fitness of this one.
FALLBACK_CONFIG = "quick"


def source_for(all_settings: Sequence[Mapping[str, Any]], custom: Custom) -> str | dict[str, Any]:
    """Return the one config for runs that name none, given the settings of each."""
    default = load_config(DEFAULT_CONFIG, {})
    is_refused = False
    try:
        configs = [checked_config(DEFAULT_CONFIG, each, custom)[0] for each in all_settings]
        kinds = [{stage.fitness.kind for stage in config.plan()} for config in configs]
        if {default.fitness.kind} in kinds:
            return DEFAULT_CONFIG
    except InputError:
        is_refused = True
    fallback = _fallback(default, all_settings[0])
    try:
        for settings in all_settings:
            checked_config(fallback, settings, custom)
    except InputError:
        return DEFAULT_CONFIG if is_refused else fallback  # whose refusal the caller then meets
    logging.getLogger("tetris_ne").warning(
        f"these settings do not suit the {default.fitness.kind} fitness of {DEFAULT_CONFIG}, so "
        f"this run has the search and the fitness of {FALLBACK_CONFIG}, on the same board. "
        f"To choose for yourself, name a config: 'tetris-ne train {DEFAULT_CONFIG} --set ...'"
    )
    return fallback


def going_on_from(starts: list[Network], source: str | dict[str, Any]) -> dict[str, Any]:
    """Return a default config in the game of the first trained start, with room for the largest."""
    data = read_config_file(source) if isinstance(source, str) else source
    rules = rules_in(starts[0])
    assert isinstance(rules, Rules)
    for name, value in vars(rules).items():
        # The critic knows no preview, and training under one gains nothing.
        section = "validation" if name in ("preview", "expand") else "fitness"
        data[section][name] = value
    sizes = [len(start.genes) for start in starts]
    data["network"]["modules"] = max(int(data["network"]["modules"]), *sizes)
    if not rules.last_line:
        data["validation"].pop("budget", None)  # the usual, longer one can tell a small fall
    return data


def _fallback(default: Config, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys of the fallback, moved to the game of the default."""
    data = read_config_file(FALLBACK_CONFIG)
    data["fitness"] |= default.fitness.rules.keywords()
    del data["validation"]["height"]  # so that it follows the fitness, as the default's does
    # Deaths are rare on that board. Settings that say how to measure are left to do so.
    given = {key.rpartition(".")[2] for key in flattened(dict(settings))}
    if not given & {"budget", "games", "max_pieces", "stages"}:
        data["fitness"]["splitting"] = True
    return data
