"""What comes before a new run's folder: its config, checked, and the genes that it starts from."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.errors import InputError, naming
from tetris_ne.method.fitness.plan import NOTHING_CUSTOM, Custom
from tetris_ne.method.networks.network import Source, load_network
from tetris_ne.method.training.config import Config, flattened
from tetris_ne.method.training.config_file import load_config, read_config_file
from tetris_ne.method.training.stages import check_fits_in_memory, check_games_end, check_stages
from tetris_ne.seeds import private_seed
from tetris_ne.tetris.network import genes as g
from tetris_ne.workers.pool import worker_count

DEFAULT_CONFIG = "evolve"
# Settings that do not suit the default's fitness get the search and the fitness of this one.
FALLBACK_CONFIG = "quick"
_DEFAULT_MODULES = 6


def prepare(
    source: Source | Mapping[str, Any] | None,
    settings: Mapping[str, Any],
    custom: Custom = NOTHING_CUSTOM,
    workers: int | None = None,
) -> tuple[Config, Floats]:
    """Return a config that can be carried out here, and the genes that it starts from."""
    if source is None:
        source = default_source([settings], custom)
    config, start = _checked_config(source, settings, custom)
    check_fits_in_memory(config, len(start), worker_count(workers))
    check_games_end(config, start)
    return config, start


def starting_genes(config: Config, heat: int = 0) -> Floats:
    """Return the network that a config starts from, [module, 32], before any growth.

    A random one is drawn anew for each `heat` of a race.
    """
    start = config.network.start
    shape = config.network.modules or _DEFAULT_MODULES, g.GENES
    if start == "flat":
        genes = np.full(shape, 0.5)
    elif start == "random":
        rng = np.random.default_rng(private_seed(config.seed, "start"))
        genes = rng.random((1 + heat, *shape))[heat]
    else:
        with naming("network.start"):
            genes = load_network(start).genes
    return g.switched_off(genes, [g.SWITCHES[name] for name in config.network.switch_off])


def _checked_config(
    source: Source | Mapping[str, Any], settings: Mapping[str, Any], custom: Custom
) -> tuple[Config, Floats]:
    config = load_config(source, settings)
    start = starting_genes(config)
    check_stages(config, start, custom)
    return config, start


def default_source(
    all_settings: Sequence[Mapping[str, Any]], custom: Custom = NOTHING_CUSTOM
) -> str | dict[str, Any]:
    """Return the one config for runs that name none, given the settings of each."""
    default = load_config(DEFAULT_CONFIG, {})
    is_refused = False
    try:
        configs = [_checked_config(DEFAULT_CONFIG, each, custom)[0] for each in all_settings]
        kinds = [{stage.fitness.kind for stage in config.plan()} for config in configs]
        if {default.fitness.kind} in kinds:
            return DEFAULT_CONFIG
    except InputError:
        is_refused = True
    fallback = _fallback(default, all_settings[0])
    try:
        for settings in all_settings:
            _checked_config(fallback, settings, custom)
    except InputError:
        return DEFAULT_CONFIG if is_refused else fallback  # whose refusal the caller then meets
    logging.getLogger("tetris_ne").warning(
        f"these settings do not suit the {default.fitness.kind} fitness of {DEFAULT_CONFIG}, so "
        f"this run has the search and the fitness of {FALLBACK_CONFIG}, on the same board. "
        f"To choose for yourself, name a config: 'tetris-ne train {DEFAULT_CONFIG} --set ...'"
    )
    return fallback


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
