"""Starting and resuming runs."""

import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from tetris_ne.arrays import Floats
from tetris_ne.engine.pool import Pool, open_pool
from tetris_ne.engine.trials import total, try_in_parts
from tetris_ne.errors import InputError, whole_number
from tetris_ne.files.atomic import writing
from tetris_ne.game.streams import private_seed
from tetris_ne.network.network import Network, Source, load_network
from tetris_ne.report.statistics import Interval, mean_interval, rate_interval, ratio_interval
from tetris_ne.search.base import OptimizerFactory
from tetris_ne.training.config import Config
from tetris_ne.training.config_file import load_config, with_generations
from tetris_ne.training.history import Generation, read_history
from tetris_ne.training.loop import Trainer
from tetris_ne.training.run_folder import CONFIG, RunFolder, new_folder
from tetris_ne.training.search_config import MAX_GENERATIONS
from tetris_ne.training.stages import starting_genes
from tetris_ne.training.state import LIBRARIES, RunState

_log = logging.getLogger("tetris_ne")
_PLOT_SECONDS = 30


@dataclass(frozen=True)
class Run:
    """A run that has ended."""

    folder: Path
    best: Network
    latest: Network
    generations: int
    seconds: float


@dataclass(frozen=True)
class FreshScore:
    mean: float
    ci95: Interval
    games: float
    pieces: int


class Watcher:
    """Told what a run does. This one ignores it all."""

    reports = False  # whether to measure start and champion on fresh games at the end

    def begin(self, folder: Path, config: Config, done: int) -> None: ...

    def generation(self, row: Generation) -> None: ...

    def end(self, config: Config, start: FreshScore, best: FreshScore) -> None: ...


class _Callback(Watcher):
    def __init__(self, callback: Callable[[Generation], None] | None) -> None:
        self._callback = callback

    def generation(self, row: Generation) -> None:
        if self._callback:
            self._callback(row)


def train(
    config: Source | Mapping[str, Any] = "quick",
    *,
    out: Source | None = None,
    settings: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    optimizer: OptimizerFactory | None = None,
    on_generation: Callable[[Generation], None] | None = None,
) -> Run:
    """Evolve a network from a config: a file, a shipped name or a mapping.

    `settings` override the config by dotted key. `optimizer` is a search of your own, called
    with a SearchSpace and the population size at the start of each stage.
    """
    overrides = dict(settings or {}) | ({"search.method": "custom"} if optimizer else {})
    loaded = load_config(config, overrides)
    return start_run(loaded, out, workers, scheduler, _Callback(on_generation), optimizer)


def resume(
    folder: Source,
    *,
    generations: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    optimizer: OptimizerFactory | None = None,
    on_generation: Callable[[Generation], None] | None = None,
) -> Run:
    """Continue a run, to a total of `generations` if that is given."""
    watcher = _Callback(on_generation)
    return resume_run(Path(folder), generations, workers, scheduler, watcher, optimizer)


def start_run(
    config: Config,
    out: Source | None,
    workers: int | None,
    scheduler: str | None,
    watcher: Watcher,
    custom: OptimizerFactory | None = None,
) -> Run:
    _check_custom(config, custom)
    start = starting_genes(config)
    with open_pool(workers, scheduler) as pool:
        folder = RunFolder(new_folder(config.name) if out is None else Path(out))
        with writing(folder.path):
            folder.check_unused()
            folder.path.mkdir(parents=True, exist_ok=True)
        with folder:
            folder.create(config, start)
            return _run(config, folder.load(), folder, pool, watcher, custom)


def resume_run(
    path: Path,
    generations: int | None,
    workers: int | None,
    scheduler: str | None,
    watcher: Watcher,
    custom: OptimizerFactory | None = None,
) -> Run:
    if not (path / CONFIG).is_file():
        raise InputError(f"{path} is not a run folder: it has no {CONFIG}")
    with RunFolder(path) as folder, open_pool(workers, scheduler) as pool:
        config, state = folder.read_config(), folder.load()
        _check_custom(config, custom)
        _check_unchanged(config, state, path)
        if generations is not None and generations != config.generations:
            least = max(state.generation, 1)
            end = whole_number("generations (the total)", generations, least, MAX_GENERATIONS)
            config = with_generations(config, end)
            folder.write_config(config)
        for name, saved in state.libraries.items():
            if saved != LIBRARIES.get(name) and state.generation < config.generations:
                _log.warning(
                    f"this run was saved under {name} {saved} and resumes under "
                    f"{LIBRARIES.get(name)}, so it may not continue bit for bit"
                )
        return _run(config, state, folder, pool, watcher, custom)


def _check_custom(config: Config, custom: OptimizerFactory | None) -> None:
    if custom is None and any(stage.search.method == "custom" for stage in config.plan()):
        raise InputError("search.method is custom, which needs `optimizer=` in the Python API")


def _check_unchanged(config: Config, state: RunState, path: Path) -> None:
    now = config.settings_of_state(state.stage)
    for key, saved in state.config.items():
        if now.get(key) != saved:
            raise InputError(
                f"{path / CONFIG}: {key} was {saved} when the run was saved. Put it back, or "
                f"train a new run with network.start={path / 'latest.json'}"
            )


def _run(
    config: Config,
    state: RunState,
    folder: RunFolder,
    pool: Pool,
    watcher: Watcher,
    custom: OptimizerFactory | None,
) -> Run:
    folder.rewind(config, state)
    watcher.begin(folder.path, config, state.generation)
    state.libraries, plotted = LIBRARIES, -float("inf")
    unfinished = state.generation < config.generations
    # One BLAS thread: more would fight the workers for cores, and may round differently.
    with threadpool_limits(1):
        for row in Trainer(config, state, folder, pool, custom).generations():
            watcher.generation(row)
            if time.monotonic() - plotted > _PLOT_SECONDS and row.generation < config.generations:
                _plot(config, folder.path)
                plotted = time.monotonic()
    _plot(config, folder.path)
    if watcher.reports and unfinished:
        scores = [_fresh_score(config, pool, genes) for genes in (folder.start(), state.best.genes)]
        watcher.end(config, *scores)
    best, latest = (load_network(folder.path / name) for name in ("best.json", "latest.json"))
    return Run(folder.path, best, latest, state.generation, state.seconds)


def _plot(config: Config, folder: Path) -> None:
    from tetris_ne.report.plots import plot_runs

    plot_runs({config.name: read_history(folder)}, folder / "progress.png")


def _fresh_score(config: Config, pool: Pool, genes: Floats) -> FreshScore:
    """On pieces that neither ranked a candidate nor chose the champion."""
    trial, seed = config.validation.trial(), private_seed(config.seed, "report")
    parts = try_in_parts(pool, genes, trial, seed, config.backend)
    whole = total(parts)
    # A part of several games is a replica: taken for one game, it would widen the interval.
    if trial.splitting or (trial.games or 0) > len(parts):
        interval = ratio_interval(parts["lines"], parts["deaths"])
    elif trial.games:
        interval = mean_interval(trial.score(parts))
    else:
        interval = rate_interval(float(whole["lines"]), float(whole["deaths"]))
    mean = float(trial.score(whole))
    return FreshScore(mean, interval, float(whole["deaths"]), int(whole["pieces"]))
