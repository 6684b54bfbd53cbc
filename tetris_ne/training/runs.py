"""Creating a run, and carrying it on from wherever it stands."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from tetris_ne.arrays import Floats
from tetris_ne.engine.workers.pool import Pool, worker_count
from tetris_ne.errors import InputError, whole_number
from tetris_ne.network.network import Network, Source, load_network
from tetris_ne.search.base import OptimizerFactory
from tetris_ne.training.config import Config, flattened
from tetris_ne.training.config_file import extended, load_config, read_config_file
from tetris_ne.training.edits import check_unchanged
from tetris_ne.training.listener import Listener
from tetris_ne.training.loop import Trainer
from tetris_ne.training.run_folder import CONFIG, RunFolder
from tetris_ne.training.search_config import MAX_GENERATIONS
from tetris_ne.training.side_files import BEST, LATEST
from tetris_ne.training.stages import check_fits_in_memory, check_games_end, check_stages
from tetris_ne.training.start import starting_genes
from tetris_ne.training.state import LIBRARIES, RunState

DEFAULT_CONFIG, DEFAULT_PLAYED_CONFIG = "evolve", "quick"
_log = logging.getLogger("tetris_ne")


@dataclass(frozen=True)
class Run:
    """A run that has ended."""

    folder: Path
    best: Network
    latest: Network
    generations: int
    seconds: float


def prepare(
    source: Source | Mapping[str, Any] | None,
    settings: Mapping[str, Any],
    custom: OptimizerFactory | None = None,
    workers: int | None = None,
) -> tuple[Config, Floats]:
    """Return a config that can be carried out here, and the genes that it starts from."""
    if source is None:
        config, start = _default_config(settings, custom)
    else:
        config, start = _checked_config(source, settings, custom)
    check_fits_in_memory(config, len(start), custom, worker_count(workers))
    check_games_end(config, start, custom)
    return config, start


def _checked_config(
    source: Source | Mapping[str, Any], settings: Mapping[str, Any], custom: OptimizerFactory | None
) -> tuple[Config, Floats]:
    config = load_config(source, settings)
    start = starting_genes(config)
    check_stages(config, len(start), custom)
    return config, start


def _default_config(
    settings: Mapping[str, Any], custom: OptimizerFactory | None
) -> tuple[Config, Floats]:
    """Settings that suit only a played fitness, such as a budget, get the search made for one."""
    refusal = None
    try:
        config, start = _checked_config(DEFAULT_CONFIG, settings, custom)
        if all(stage.fitness.kind == "judged" for stage in config.plan()):
            return config, start
    except InputError as error:
        refusal = error
    try:
        config, start = _checked_config(_played_default(settings), settings, custom)
    except InputError as error:
        raise refusal or error from None
    _log.warning(
        f"these settings do not suit the judged fitness of {DEFAULT_CONFIG}, so this run has the "
        f"search and the fitness of {DEFAULT_PLAYED_CONFIG}, on the same board. "
        f"'tetris-ne train {DEFAULT_CONFIG}' with the same settings says which key is in the way"
    )
    return config, start


def _played_default(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the config for a played fitness, moved to the game of the default."""
    data = read_config_file(DEFAULT_PLAYED_CONFIG)
    data["fitness"] |= load_config(DEFAULT_CONFIG, {}).fitness.rules.keywords()
    del data["validation"]["height"]  # so that it follows the fitness, as the default's does
    # Deaths are rare on that board. Settings that say how to measure are left to do so.
    given = {key.rpartition(".")[2] for key in flattened(dict(settings))}
    if not given & {"budget", "games", "max_pieces", "stages"}:
        data["fitness"]["splitting"] = True
    return data


def carry_on(
    path: Path,
    generations: int | None,
    pool: Pool,
    listeners: Sequence[Listener],
    custom: OptimizerFactory | None = None,
) -> Run:
    """To the end of its plan, or until it has done `generations` in all."""
    if not (path / CONFIG).is_file():
        raise InputError(f"{path} is not a run folder: it has no {CONFIG}")
    with RunFolder(path) as folder:
        config, state = folder.read_config(), folder.load()
        _check_resumable(config, state, path)
        modules = len(folder.start())
        check_stages(config, modules, custom)
        last = config.generations if generations is None else generations
        last = whole_number("generations (the total)", last, state.generation or 1, MAX_GENERATIONS)
        if state.generation < last:
            check_fits_in_memory(config, modules, custom, pool.workers)
        if last > config.generations:
            config = extended(config, last)
            folder.write_config(config)
        if state.generation < last:
            _warn_of_other_libraries(state)
            folder.record_versions(state.generation)
        folder.rewind(config, state, last)
        for listener in listeners:
            listener.begin(path, config, state.generation, last)
        # One BLAS thread: more would fight the workers for cores, and may round differently.
        with threadpool_limits(1):
            Trainer(config, state, folder, pool, custom, listeners).run_until(last)
        for listener in listeners:
            listener.end()
        networks = load_network(path / BEST), load_network(path / LATEST)
        return Run(path, *networks, state.generation, state.seconds)


def _check_resumable(config: Config, state: RunState, path: Path) -> None:
    try:
        check_unchanged(config, state)
    except InputError as error:
        raise InputError(
            f"{path / CONFIG}: {error}. Put it back, or train a new run with "
            f"network.start={path / LATEST}"
        ) from None


def _warn_of_other_libraries(state: RunState) -> None:
    for name, saved in state.libraries.items():
        if saved != LIBRARIES.get(name):
            _log.warning(
                f"this run was saved under {name} {saved} and resumes under "
                f"{LIBRARIES.get(name)}, so it may not continue bit for bit"
            )
    state.libraries = LIBRARIES
