"""What comes before a run begins: its config, checked stage by stage, and its starting genes."""

import contextlib
import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from tetris_ne.errors import InputError, naming
from tetris_ne.evaluation.players import differing_rules, games_in_words
from tetris_ne.game import GAME, game_named, game_of, one_game
from tetris_ne.method.stage import CUSTOM, NOTHING_CUSTOM, Custom, FitnessSettings, StagePlan
from tetris_ne.networks.genes import GENES, switched_off
from tetris_ne.networks.network import (
    Network,
    Source,
    find_network,
    game_in,
    genes_in,
    genome_of,
    is_shipped,
    load_network,
    rules_in,
)
from tetris_ne.support.arrays import Floats
from tetris_ne.support.documents import plain_values
from tetris_ne.support.memory import check_memory
from tetris_ne.support.pool import worker_count
from tetris_ne.support.seeds import private_seed
from tetris_ne.support.words import listed
from tetris_ne.training.config import Config, flattened
from tetris_ne.training.config_file import load_config

_DRAWN_STARTS = ("flat", "random")
_MOST_NAMED = 8
# For each gene of each candidate: a search holds up to twelve float64 copies of its population.
_BYTES_PER_GENE = 12 * 8
# A network that knows nothing scores all moves alike, so nearly all of them are near-tied.
_FACTOR_FOR_TIES = 4
_DEFAULT_MODULES = 6


def pinned_modules(config: Config, start: Floats) -> frozenset[bytes]:
    """Return the identities of the modules that `network.pin` names, or raise an InputError."""
    pins = config.network.pin
    if pins and config.network.start in _DRAWN_STARTS:
        raise InputError(f"network.pin: a {config.network.start} start has no module worth keeping")
    if pins and max(pins) >= config.genome.size(start):
        raise InputError(
            f"network.pin: the start has no module {max(pins)}. Its modules are numbered from 0 to "
            f"{config.genome.size(start) - 1}, as 'tetris-ne inspect' shows them"
        )
    return frozenset(config.genome.identities(start[pins]))


def warn_of_lost_modules(config: Config, start: Floats, champion: Floats) -> None:
    """Name the modules of a user's own start that the champion lacks."""
    if config.network.start in _DRAWN_STARTS or is_shipped(config.network.start):
        return
    kept = set(config.genome.identities(champion))
    lost = [place for place, each in enumerate(config.genome.identities(start)) if each not in kept]
    if not lost:
        return
    named = ", ".join(f"#{place}" for place in lost[:_MOST_NAMED])
    if len(lost) > _MOST_NAMED:
        named += f" and {len(lost) - _MOST_NAMED} more"
    logging.getLogger("tetris_ne").warning(
        f"of the start's modules, the champion no longer has {named}. "
        f"To keep one, pin it, as with --set 'network.pin=[{lost[0]}]'"
    )


def stage_plan(config: Config, index: int, custom: Custom = NOTHING_CUSTOM) -> StagePlan:
    """Return the plan of the stage that runs in that place, counting from 0."""
    stage = config.plan()[index]
    return StagePlan(
        genome=game_named(config.game).genome_with(custom.modules)
        if custom.modules
        else config.genome,
        rules=stage.fitness.rules,
        backend_name=config.backend,
        run_seed=config.seed,
        index=index,
        growth=(config.network, stage.network) if config.begins_anew(index) else (stage.network,),
        search=stage.search,
        switch_off=tuple(config.network.switch_off),
        custom=custom,
    )


def _stages_with_sizes(
    config: Config, start: int, custom: Custom = NOTHING_CUSTOM
) -> Iterator[tuple[FitnessSettings, StagePlan, int, int]]:
    """Yield each stage's fitness and plan, with the network's modules before it and after."""
    for index, stage in enumerate(config.plan()):
        if config.begins_anew(index):
            before = start
        plan = stage_plan(config, index, custom)
        with _naming_the_stage(config, plan):
            after = stage.fitness.size_after(plan, before)
        yield stage.fitness, plan, before, after
        before = after


def _naming_the_stage(config: Config, plan: StagePlan) -> AbstractContextManager[None]:
    return naming(f"stage {plan.index + 1}") if config.stages else nullcontext()


def champions_size(config: Config, start_modules: int) -> int:
    """Return the modules that a config asks for in the end, from a start of that many."""
    *_, (_, _, _, size) = _stages_with_sizes(config, start_modules)
    return size


def check_stages(config: Config, start: Floats, custom: Custom) -> None:
    """Raise an InputError if the config cannot be carried out from the network `start`."""
    pinned_modules(config, start)
    pins = len(set(config.network.pin))
    wanted = [each.model_dump() for each in config.network.own_modules]
    if wanted != custom.settings.get("network.own_modules", []):
        names = listed([f"{each['name']} ({each['genes']} genes)" for each in wanted]) or "none"
        raise InputError(f"`modules=` in the Python API must give the run's own families: {names}")
    if custom.fitness and all(stage.fitness.plays_its_game for stage in config.plan()):
        raise InputError("`fitness=` would have no effect, since no stage has the custom fitness")
    for fitness, plan, before, after in _stages_with_sizes(
        config, config.genome.size(start), custom
    ):
        search = plan.search
        with _naming_the_stage(config, plan):
            if search.method == CUSTOM and custom.optimizer is None:
                raise InputError(
                    "search.method is custom, which needs `optimizer=` in the Python API"
                )
            if search.only_fitness not in (None, fitness.kind):
                raise InputError(
                    f"the method {search.method} needs fitness.kind={search.only_fitness}"
                )
            if (fewest := min(plan.size_after_pruning(before), after)) < pins:
                raise InputError(
                    f"network.pin keeps {pins} modules, but network.modules or network.prune "
                    f"leaves only {fewest}"
                )
            if not (wanted or all(growth.families for growth in plan.growth)):
                raise InputError("network.families needs at least one family")
            if not plan.steps.any():
                raise InputError("search.hold and search.scales leave no gene that moves")
            fitness.check(plan)
            _, moving = fitness.genes_per_search(plan, after)
            search.check(moving)


def check_fits_in_memory(config: Config, start_modules: int, workers: int) -> None:
    """Raise an InputError if a stage needs more memory than this process may take."""
    for fitness, plan, before, after in _stages_with_sizes(config, start_modules):
        genes, _ = fitness.genes_per_search(plan, after)
        of_search = plan.search.population * genes * _BYTES_PER_GENE
        of_fitness = fitness.bytes_needed(plan, max(before, after), workers)
        if config.begins_anew(plan.index) and config.network.start in _DRAWN_STARTS:
            of_fitness *= _FACTOR_FOR_TIES
        key = "search.population" if of_search > of_fitness else fitness.memory_key
        with _naming_the_stage(config, plan):
            check_memory(of_search + of_fitness, f"lower {key} or network.modules")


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
    player = config.genome.player(start)
    if config.validated_game:
        config.validation.check_games_end("validation", player)
    config.plan()[0].fitness.check_games_end("fitness", player)
    return config, start


def starting_genes(config: Config, heat: int = 0) -> Floats:
    """Return the network that a config starts from, [module, 32], before any growth.

    A random one is drawn anew for each `heat` of a race.
    """
    start = config.network.start
    shape = config.network.modules or _DEFAULT_MODULES, GENES
    if start == "flat":
        network = Network(np.full(shape, 0.5))
    elif start == "random":
        rng = np.random.default_rng(private_seed(config.seed, "start"))
        network = Network(rng.random((1 + heat, *shape))[heat])
    elif start == "seed":
        network = Network(config.genome.seed())
    else:
        with naming("network.start"):
            network = load_network(start, getattr(config.genome, "own", None))
            game = game_named(config.game)
            one_game({"the config": game, start: game_in(network) or game})
    genes = genes_in(config.genome, network)
    return switched_off(genes, [config.genome.switches[name] for name in config.network.switch_off])


def checked_config(
    source: Source | Mapping[str, Any], settings: Mapping[str, Any], custom: Custom
) -> tuple[Config, Floats]:
    """Return a config whose stages fit together, and the genes that it starts from."""
    config = load_config(source, settings)
    if network := _saved_start(config.network.start):  # whose further keys must not be lost
        needed = genome_of(network).settings.items()
        lacking = {key: value for key, value in needed if not config.genome.settings.get(key)}
        config = load_config(source, lacking | dict(settings)) if lacking else config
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
    game = one_game({f"{GAME}={each.rules.game}": each for each in named} | games)
    if len(set(recorded.values())) > 1:
        keys = [f"fitness.{name}" for name in differing_rules(recorded)]
        if missing := [key for key in keys if key not in all_settings[0]]:
            raise InputError(f"{games_in_words(recorded)}. Name a config, or set {listed(missing)}")
    return game.default_config(all_settings, custom, list(starts.values()))


def trained_start(start: str) -> Network | None:
    """Return the network that a value of `network.start` names, if it records its game."""
    network = _saved_start(start)
    return network if network and network.game else None


def _saved_start(start: str) -> Network | None:
    with contextlib.suppress(InputError):  # as for `flat`. A fault is named with the config's
        return find_network(start)
    return None
