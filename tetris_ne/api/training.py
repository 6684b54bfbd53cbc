"""`train`, `resume` and `load_run`."""

from collections.abc import Callable, Mapping
from typing import Any

from tetris_ne.errors import InputError, of_type
from tetris_ne.files.strict_json import plain_values
from tetris_ne.files.text import user_path
from tetris_ne.fitness.plan import CUSTOM, Custom
from tetris_ne.network.network import Network, Source
from tetris_ne.report.progress_picture import ProgressPicture
from tetris_ne.report.run_progress import RunProgress
from tetris_ne.search.base import OptimizerFactory
from tetris_ne.training.history import Generation
from tetris_ne.training.listener import Listener
from tetris_ne.training.preparing import prepare
from tetris_ne.training.run_folder import STATE, create_run, new_folder
from tetris_ne.training.runs import Run, carry_on, run_in
from tetris_ne.training.state import DamagedStateError, read_state
from tetris_ne.training.waits import warn_of_waits
from tetris_ne.workers.opening import open_pool

OnGeneration = Callable[[Generation], None]
OwnFitness = Callable[[Network, int], float]


class _Callback(Listener):
    def __init__(self, callback: OnGeneration) -> None:
        self._callback = callback

    def generation(self, row: Generation) -> None:
        self._callback(row)


def _custom(optimizer: OptimizerFactory | None, fitness: OwnFitness | None) -> Custom:
    of_type("optimizer", optimizer, Callable | None, "a function")
    of_type("fitness", fitness, Callable | None, "a function of a network and a seed")
    return Custom(optimizer, fitness)


def _listeners(on_generation: OnGeneration | None) -> list[Listener]:
    of_type("on_generation", on_generation, Callable | None, "a function")
    return [_Callback(on_generation), ProgressPicture()] if on_generation else [ProgressPicture()]


def train(
    config: Source | Mapping[str, Any] | None = None,
    *,
    out: Source | None = None,
    settings: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: Source | None = None,
    optimizer: OptimizerFactory | None = None,
    fitness: OwnFitness | None = None,
    on_generation: OnGeneration | None = None,
    progress: bool | None = None,
) -> Run:
    """Evolve a network from a config: a file, a shipped name or a mapping. By default, `evolve`.

    `settings` override the config by dotted key. `optimizer` is a search of your own, called
    with a SearchSpace and the population size at the start of each search. `fitness` is a
    function of your own, from a Network and a seed to a number, which the run maximises.
    """
    of_type("settings", settings, Mapping | None, "a mapping of dotted keys to values")
    custom = _custom(optimizer, fitness)
    listeners = _listeners(on_generation)
    overrides = plain_values(settings or {})
    if optimizer:
        overrides["search.method"] = CUSTOM
    if fitness:
        overrides["fitness.kind"] = CUSTOM
    loaded, start = prepare(config, overrides, custom, workers)
    with open_pool(workers, scheduler) as pool, RunProgress(progress) as bar:
        warn_of_waits([(loaded, start)], pool.cores)
        folder = new_folder(loaded.name) if out is None else user_path(out)
        create_run(folder, loaded, start)
        return carry_on(folder, None, pool, [bar, *listeners], custom)


def resume(
    folder: Source,
    *,
    generations: int | None = None,
    workers: int | None = None,
    scheduler: Source | None = None,
    optimizer: OptimizerFactory | None = None,
    fitness: OwnFitness | None = None,
    on_generation: OnGeneration | None = None,
    progress: bool | None = None,
) -> Run:
    """Continue a run to the end of its plan, or until it has done `generations` in all."""
    custom = _custom(optimizer, fitness)
    listeners = _listeners(on_generation)
    with open_pool(workers, scheduler) as pool, RunProgress(progress) as bar:
        return carry_on(user_path(folder), generations, pool, [bar, *listeners], custom)


def load_run(folder: Source) -> Run:
    """Return a run as it was last saved, whether it has ended or is going."""
    path = user_path(folder)
    if not (path / STATE).is_file():
        raise InputError(f"{path} is not the folder of a run that has begun: it has no {STATE}")
    try:
        return run_in(path, read_state(path / STATE))
    except DamagedStateError as error:
        raise InputError(f"{error}; `resume` may mend it") from None
