"""What comes before a new run's folder: its config, checked, and the genes that it starts from."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.errors import naming
from tetris_ne.method.fitness.plan import NOTHING_CUSTOM, Custom
from tetris_ne.method.games import GAME, Game, game_named, one_game
from tetris_ne.method.networks.genes import GENES, switched_off
from tetris_ne.method.networks.network import Source, game_in, load_network
from tetris_ne.method.training.config import Config
from tetris_ne.method.training.config_file import load_config
from tetris_ne.method.training.stages import check_fits_in_memory, check_stages
from tetris_ne.seeds import private_seed
from tetris_ne.workers.pool import worker_count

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
    config, start = checked_config(source, settings, custom)
    check_fits_in_memory(config, len(start), worker_count(workers))
    game_named(config.game).curriculum.check_games_end(config, start)
    return config, start


def starting_genes(config: Config, heat: int = 0) -> Floats:
    """Return the network that a config starts from, [module, 32], before any growth.

    A random one is drawn anew for each `heat` of a race.
    """
    start = config.network.start
    shape = config.network.modules or _DEFAULT_MODULES, GENES
    if start == "flat":
        genes = np.full(shape, 0.5)
    elif start == "random":
        rng = np.random.default_rng(private_seed(config.seed, "start"))
        genes = rng.random((1 + heat, *shape))[heat]
    elif start == "seed":
        genes = config.genome.seed()
    else:
        with naming("network.start"):
            genes = _network_genes(start, game_named(config.game))
    return switched_off(genes, [config.genome.switches[name] for name in config.network.switch_off])


def checked_config(
    source: Source | Mapping[str, Any], settings: Mapping[str, Any], custom: Custom
) -> tuple[Config, Floats]:
    """Return a config whose stages fit together, and the genes that it starts from."""
    config = load_config(source, settings)
    start = starting_genes(config)
    check_stages(config, start, custom)
    return config, start


def default_source(
    all_settings: Sequence[Mapping[str, Any]], custom: Custom = NOTHING_CUSTOM
) -> Source | Mapping[str, Any]:
    """Return the one config for runs that name none, given the settings of each."""
    named = [game_named(settings.get(GAME)) for settings in all_settings]
    game = one_game({f"{GAME}={each.name}": each for each in named})
    return game.curriculum.default_config(all_settings, custom)


def warn_of_waits(runs: Iterable[tuple[Config, Floats]], cores: int) -> None:
    """Warn of configs, all of one game, that would take long from their starts and teach little."""
    if listed := list(runs):
        first, _ = listed[0]
        game_named(first.game).curriculum.warn_of_waits(listed, cores)


def _network_genes(source: str, game: Game) -> Floats:
    network = load_network(source)
    one_game({"the config": game, source: game_in(network) or game})
    return network.genes
