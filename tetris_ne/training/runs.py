"""Creating a run, and carrying it on from wherever it stands."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from tetris_ne.arrays import Floats
from tetris_ne.engine.workers.pool import Pool
from tetris_ne.errors import InputError, whole_number
from tetris_ne.network.network import Network, Source, load_network
from tetris_ne.search.base import OptimizerFactory
from tetris_ne.training.config import Config
from tetris_ne.training.config_file import extended, load_config
from tetris_ne.training.edits import check_unchanged
from tetris_ne.training.listener import Listener
from tetris_ne.training.loop import Trainer
from tetris_ne.training.run_folder import CONFIG, RunFolder
from tetris_ne.training.side_files import BEST, LATEST
from tetris_ne.training.search_config import MAX_GENERATIONS
from tetris_ne.training.stages import check_stages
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
) -> tuple[Config, Floats]:
    """A config that can be carried out, and the genes that it starts from."""
    if source is None:
        return _prepare_default(settings, custom)
    config = load_config(source, settings)
    start = starting_genes(config)
    check_stages(config, len(start), custom)
    return config, start


def _prepare_default(
    settings: Mapping[str, Any], custom: OptimizerFactory | None
) -> tuple[Config, Floats]:
    """Settings that suit only a played fitness, such as a budget, get the config made for one."""
    refusal = None
    try:
        config, start = prepare(DEFAULT_CONFIG, settings, custom)
        if all(stage.fitness.kind == "judged" for stage in config.plan()):
            return config, start
    except InputError as error:
        refusal = error
    try:
        played = prepare(DEFAULT_PLAYED_CONFIG, settings, custom)
    except InputError as error:
        raise refusal or error from None
    _log.warning(
        f"these settings suit a played fitness, so they apply to the config "
        f"{DEFAULT_PLAYED_CONFIG}, not {DEFAULT_CONFIG}"
    )
    return played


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
        check_stages(config, len(folder.start()), custom)
        last = config.generations if generations is None else generations
        last = whole_number("generations (the total)", last, state.generation or 1, MAX_GENERATIONS)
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
