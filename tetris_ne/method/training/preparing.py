"""What comes before a new run's folder: its config, checked, and the genes that it starts from."""

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.display.words import listed
from tetris_ne.errors import InputError, naming
from tetris_ne.files.documents import plain_values
from tetris_ne.method.evaluation.players import differing_rules, games_in_words
from tetris_ne.method.fitness.plan import NOTHING_CUSTOM, Custom
from tetris_ne.method.games import GAME, Game, game_named, game_of, one_game
from tetris_ne.method.networks.genes import GENES, switched_off
from tetris_ne.method.networks.network import Network, Source, game_in, load_network, rules_in
from tetris_ne.method.training.config import Config, flattened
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
    """Return the one config for runs that name none, given the settings of each.

    Runs from a trained network go on in its game.
    """
    all_settings = [flattened(plain_values(settings)) for settings in all_settings]
    names = [settings.get("network.start", "seed") for settings in all_settings]
    starts = {name: network for name in map(str, names) if (network := trained_start(name))}
    recorded = {name: rules for name, start in starts.items() if (rules := rules_in(start))}
    games = {name: game_of(rules) for name, rules in recorded.items()}
    named = [game_named(settings[GAME]) for settings in all_settings if GAME in settings]
    game = one_game({f"{GAME}={each.name}": each for each in named} | games)
    if len(set(recorded.values())) > 1:
        keys = [f"fitness.{name}" for name in differing_rules(recorded)]
        if missing := [key for key in keys if key not in all_settings[0]]:
            raise InputError(f"{games_in_words(recorded)}. Name a config, or set {listed(missing)}")
    return game.curriculum.default_config(all_settings, custom, list(starts.values()))


def trained_start(start: str) -> Network | None:
    """Return the network that a value of `network.start` names, if it records its game."""
    with contextlib.suppress(InputError):  # as for `flat`. A fault is named with the config's
        network = load_network(start)
        return network if network.game else None
    return None


def warn_of_waits(runs: Iterable[tuple[Config, Floats]], cores: int) -> None:
    """Warn of configs, all of one game, that would take long from their starts and teach little."""
    if runs := list(runs):
        first, _ = runs[0]
        game_named(first.game).curriculum.warn_of_waits(runs, cores)


def _network_genes(source: str, game: Game) -> Floats:
    network = load_network(source)
    one_game({"the config": game, source: game_in(network) or game})
    return network.genes
