"""`train` and `resume`."""

from collections.abc import Callable, Mapping
from typing import Any

from tetris_ne.engine.workers.opening import open_pool
from tetris_ne.errors import of_type
from tetris_ne.files.text import user_path
from tetris_ne.network.network import Source
from tetris_ne.report.progress_picture import ProgressPicture
from tetris_ne.search.base import OptimizerFactory
from tetris_ne.training.config import CUSTOM_METHOD
from tetris_ne.training.history import Generation
from tetris_ne.training.listener import Listener
from tetris_ne.training.preparing import prepare
from tetris_ne.training.run_folder import create_run, new_folder
from tetris_ne.training.runs import Run, carry_on

OnGeneration = Callable[[Generation], None]


class _Callback(Listener):
    def __init__(self, callback: OnGeneration) -> None:
        self._callback = callback

    def generation(self, row: Generation) -> None:
        self._callback(row)


def _listeners(optimizer: object, on_generation: OnGeneration | None) -> list[Listener]:
    for name, function in (("optimizer", optimizer), ("on_generation", on_generation)):
        of_type(name, function, Callable | None, "a function")
    return [_Callback(on_generation), ProgressPicture()] if on_generation else [ProgressPicture()]


def train(
    config: Source | Mapping[str, Any] | None = None,
    *,
    out: Source | None = None,
    settings: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: Source | None = None,
    optimizer: OptimizerFactory | None = None,
    on_generation: OnGeneration | None = None,
) -> Run:
    """Evolve a network from a config: a file, a shipped name or a mapping. By default, `evolve`.

    `settings` override the config by dotted key. `optimizer` is a search of your own, called
    with a SearchSpace and the population size at the start of each search.
    """
    of_type("settings", settings, Mapping | None, "a mapping of dotted keys to values")
    listeners = _listeners(optimizer, on_generation)
    overrides = dict(settings or {})
    if optimizer:
        overrides["search.method"] = CUSTOM_METHOD
    loaded, start = prepare(config, overrides, optimizer, workers)
    with open_pool(workers, scheduler) as pool:
        folder = new_folder(loaded.name) if out is None else user_path(out)
        create_run(folder, loaded, start)
        return carry_on(folder, None, pool, listeners, optimizer)


def resume(
    folder: Source,
    *,
    generations: int | None = None,
    workers: int | None = None,
    scheduler: Source | None = None,
    optimizer: OptimizerFactory | None = None,
    on_generation: OnGeneration | None = None,
) -> Run:
    """Continue a run to the end of its plan, or until it has done `generations` in all."""
    listeners = _listeners(optimizer, on_generation)
    with open_pool(workers, scheduler) as pool:
        return carry_on(user_path(folder), generations, pool, listeners, optimizer)
