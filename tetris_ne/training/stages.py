"""What a run and each of its stages start from."""

from functools import cache, partial

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.games import Pulse
from tetris_ne.errors import InputError
from tetris_ne.game.streams import private_seed
from tetris_ne.network import genes as g
from tetris_ne.network.network import load_network
from tetris_ne.search.base import SearchSpace
from tetris_ne.training.coach import measure_slopes
from tetris_ne.training.config import Config, Growth, Stage
from tetris_ne.training.search_config import CmaSearch, CriticSearch, Search

_DEFAULT_MODULES = 6
MAX_FULL_COVARIANCE = 2048
_SWITCHES = {"loop": g.LOOP, "flip": g.FLIP, "midpoint": g.MIDPOINT}


def starting_genes(config: Config) -> Floats:
    """The network before any growth. Raises if the config cannot be carried out from it."""
    start, shape = config.network.start, (config.network.modules or _DEFAULT_MODULES, g.GENES)
    if start == "flat":
        genes = np.full(shape, 0.5)
    elif start == "random":
        genes = np.random.default_rng(private_seed(config.seed, "start")).random(shape)
    else:
        try:
            genes = load_network(start).genes.copy()
        except InputError as error:
            raise InputError(f"network.start: {error}") from None
    _check_stages(config, len(genes))
    return _switched_off(config, genes)


def _growth_steps(config: Config, index: int) -> list[Growth]:
    return [config.network] * (index == 0) + [config.plan()[index].network]


def _check_stages(config: Config, modules: int) -> None:
    for index, stage in enumerate(config.plan()):
        place = f"stage {index + 1}: " if config.stages else ""
        for growth in _growth_steps(config, index):
            modules = max(modules - growth.prune, 1)
            if growth.modules is not None and growth.modules < modules:
                raise InputError(
                    f"{place}network.modules is {growth.modules}, but the network has "
                    f"{modules}; use network.prune to remove modules"
                )
            modules = growth.modules or modules
        _check_search(stage, _module_steps(config, stage.search), modules, place)


def _check_search(stage: Stage, steps: Floats, modules: int, place: str) -> None:
    moving = modules * np.count_nonzero(steps)
    if not moving:
        raise InputError(f"{place}search.hold and search.scales leave no gene that moves")
    if isinstance(stage.search, CriticSearch):
        if not stage.fitness.games:
            raise InputError(f"{place}the method critic plays whole games: give fitness.games")
        if not steps[g.WEIGHT]:
            raise InputError(f"{place}the method critic moves only weights, and they are held")
    full = isinstance(stage.search, CmaSearch) and not stage.search.diagonal
    if full and moving > MAX_FULL_COVARIANCE:
        raise InputError(
            f"{place}search.diagonal: a full covariance is limited to {MAX_FULL_COVARIANCE:,} "
            f"moving genes, and here are {moving:,}; hold some with search.hold"
        )


def _switched_off(config: Config, genes: Floats) -> Floats:
    genes[:, [_SWITCHES[name] for name in config.network.switch_off]] = 0.25
    return genes


def _module_steps(config: Config, search: Search) -> Floats:
    steps = np.zeros(g.GENES)
    for kind, places in g.KINDS.items():
        if kind not in search.hold and kind not in config.network.switch_off:
            steps[list(places)] = search.sigma * getattr(search.scales, kind)
    return steps


def stage_space(
    config: Config, index: int, genes: Floats, critic: Array | None, pulse: Pulse
) -> SearchSpace:
    """Prune and grow `genes` as a stage asks, and give each gene its step."""
    from tetris_ne.training import growth

    stage, seed = config.plan()[index], private_seed(config.seed, "stage", index)
    rules, rng = stage.fitness.trial().rules, np.random.default_rng(seed)
    largest = np.abs(g.linear(genes[:, g.WEIGHT])).max()
    coached = isinstance(stage.search, CriticSearch)  # its softmax depends on the weights' size
    rescales = stage.search.whiten and "weight" not in stage.search.hold and not coached
    if rescales and largest > g.SPAN / 4:
        # Only the ratios of weights matter, and halving them keeps the bounds out of reach.
        genes = growth.with_weights(genes, g.linear(genes[:, g.WEIGHT]) / 2)
    before = genes
    sensitivity = cache(lambda: growth.Sensitivity(before, rules, seed, pulse, whole=coached))
    slopes_of = None
    if coached and critic is not None:
        slopes_of = partial(measure_slopes, before, stage, critic, seed, pulse)
    for step in _growth_steps(config, index):
        if step.prune:
            genes = growth.prune(genes, step.prune, sensitivity())
        if (missing := (step.modules or 0) - len(genes)) > 0:
            genes = growth.grow(genes, missing, list(step.families), sensitivity(), rng, slopes_of)
            genes = _switched_off(config, genes)
    steps = np.tile(_module_steps(config, stage.search), (len(genes), 1))
    if "unread" in stage.search.hold and (steps * g.read_genes(genes)).any():
        steps *= g.read_genes(genes)
    if not (stage.search.whiten and steps[:, g.WEIGHT].all()):
        return SearchSpace(genes.ravel(), steps.ravel(), g.GENES)
    weights = np.arange(len(genes)) * g.GENES + g.WEIGHT
    mixing = growth.whitening(genes, sensitivity())
    return SearchSpace(genes.ravel(), steps.ravel(), g.GENES, weights, mixing)
