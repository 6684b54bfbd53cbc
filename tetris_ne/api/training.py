"""`train`, `resume` and `load_run`."""

from collections.abc import Callable, Mapping
from typing import Any

from tetris_ne.errors import of_type
from tetris_ne.method.optimizers.base import OptimizerFactory
from tetris_ne.method.stage import Custom
from tetris_ne.networks.network import Modules, Network, Source
from tetris_ne.support.documents import plain_values
from tetris_ne.support.pool import open_pool
from tetris_ne.support.text import user_path
from tetris_ne.training.preparing import prepare
from tetris_ne.training.progress import Listener, RunProgress
from tetris_ne.training.run_folder import create_run, new_folder, saved_state
from tetris_ne.training.runs import Run, continue_run, run_in
from tetris_ne.training.state import Generation

OnGeneration = Callable[[Generation], None]
OwnFitness = Callable[[Network, int], float]


class _Callback(Listener):
    def __init__(self, callback: OnGeneration) -> None:
        self._callback = callback

    def generation(self, row: Generation) -> None:
        self._callback(row)


def _listeners(on_generation: OnGeneration | None) -> list[Listener]:
    of_type("on_generation", on_generation, Callable | None, "a function")
    return [_Callback(on_generation)] if on_generation else []


def train(
    config: Source | Mapping[str, Any] | None = None,
    *,
    out: Source | None = None,
    settings: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: Source | None = None,
    optimizer: OptimizerFactory | None = None,
    fitness: OwnFitness | None = None,
    modules: Modules = None,
    on_generation: OnGeneration | None = None,
    progress: bool | None = None,
) -> Run:
    """Evolve a network, and save the run in a folder.

    Args:
        config: A file, a shipped name or a mapping. By default, `evolve`.
        out: The run's folder. By default, a new one in runs/.
        settings: Values that override the config, by dotted key.
        optimizer: A search of your own. It is called with a `SearchSpace` and the population size
            at the start of each search, and returns an `Optimizer`.
        fitness: A function of your own from a `Network` and a seed to a number, which is maximised.
        modules: A `Family` of your own, or a list of them, to evolve beside the built-in ones.
        workers: Threads. By default, one for each core.
        scheduler: A Dask scheduler's address or file, to work on a cluster.
        on_generation: Called with each `Generation`, once it is saved.
        progress: Whether to show a progress bar. By default, only in a notebook.

    Example:
        >>> tiny = {"search": {"generations": 2}, "fitness": {"height": 4, "budget": 50}}
        >>> train(tiny, settings={"search.population": 8}).generations
        2
    """
    of_type("settings", settings, Mapping | None, "a mapping of dotted keys to values")
    custom = Custom.checked(optimizer, fitness, modules)
    listeners = _listeners(on_generation)
    overrides = plain_values(settings or {}) | custom.settings
    loaded, start = prepare(config, overrides, custom, workers)
    with open_pool(workers, scheduler) as pool, RunProgress(progress) as bar:
        folder = new_folder(loaded.name) if out is None else user_path(out)
        create_run(folder, loaded, start)
        return continue_run(folder, None, pool, [bar, *listeners], custom)


def resume(
    folder: Source,
    *,
    generations: int | None = None,
    workers: int | None = None,
    scheduler: Source | None = None,
    optimizer: OptimizerFactory | None = None,
    fitness: OwnFitness | None = None,
    modules: Modules = None,
    on_generation: OnGeneration | None = None,
    progress: bool | None = None,
) -> Run:
    """Continue a run, to the same genes as if it had never stopped.

    Args:
        folder: The run's folder.
        generations: How many it should have done in all. By default, those of its config.
        optimizer: The same as the run began with, if it had one of your own.
        fitness: Likewise.
        modules: Likewise.
        workers: Threads. By default, one for each core.
        scheduler: A Dask scheduler's address or file, to work on a cluster.
        on_generation: Called with each `Generation`, once it is saved.
        progress: Whether to show a progress bar. By default, only in a notebook.

    Example:
        >>> tiny = {"search": {"generations": 2}, "fitness": {"height": 4, "budget": 50}}
        >>> resume(train(tiny).folder, generations=3).generations
        3
    """
    custom = Custom.checked(optimizer, fitness, modules)
    listeners = _listeners(on_generation)
    with open_pool(workers, scheduler) as pool, RunProgress(progress) as bar:
        return continue_run(user_path(folder), generations, pool, [bar, *listeners], custom)


def load_run(folder: Source) -> Run:
    """Return a run as it was last saved, whether it has ended or is going.

    Args:
        folder: The run's folder.

    Example:
        >>> tiny = {"search": {"generations": 2}, "fitness": {"height": 4, "budget": 50}}
        >>> load_run(train(tiny).folder).generations
        2
    """
    path = user_path(folder)
    return run_in(path, saved_state(path))
