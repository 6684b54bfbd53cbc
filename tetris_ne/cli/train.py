"""`train` and `resume`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tetris_ne.cli import options
from tetris_ne.errors import InputError, whole_number


def train(
    config: options.Config = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The run's folder. By default, a new one in runs/.")
    ] = None,
    assignments: options.Set = None,
    seed: Annotated[int | None, Option(metavar="K", help="In place of the config's seed.")] = None,
    seeds: Annotated[
        int | None, Option(metavar="N", help="Do N runs with consecutive seeds, and sum them up.")
    ] = None,
    workers: options.Workers = None,
    backend: Annotated[str | None, Option(metavar="B", help="compiled or tensorflow.")] = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Evolve a player from a config."""
    from tetris_ne.cli.training_view import carry_on_and_report
    from tetris_ne.method.training.overrides import parse_settings
    from tetris_ne.method.training.preparing import prepare, warn_of_waits
    from tetris_ne.method.training.run_folder import check_unused, create_run, new_folder
    from tetris_ne.method.training.run_sets import MAX_SEEDS, fill_set, with_seeds
    from tetris_ne.workers.opening import open_pool

    settings = parse_settings(assignments or [])
    for key, value in (("backend", backend), ("seed", seed)):
        if value is not None and str(settings.setdefault(key, value)) != str(value):
            raise InputError(f"--{key} and --set {key} contradict each other: give one")
    loaded, start = prepare(config, settings, workers=workers)
    runs = [] if seeds is None else with_seeds(loaded, whole_number("seeds", seeds, 1, MAX_SEEDS))
    with open_pool(workers, scheduler) as pool:
        warn_of_waits([(loaded, start)], pool.cores)
        folder = out or new_folder(loaded.name)
        if runs:
            check_unused(folder)
            fill_set(folder, runs)
        else:
            create_run(folder, loaded, start)
        carry_on_and_report(folder, None, pool, scheduler)


def resume(
    folder: Annotated[
        Path | None,
        Argument(metavar="[DIR]", help="A run, set or study. By default, the latest unfinished."),
    ] = None,
    generations: Annotated[
        int | None, Option(metavar="TOTAL", help="Stop after this many generations in all.")
    ] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Continue or extend a run."""
    from tetris_ne.cli.study import conduct_and_report
    from tetris_ne.cli.training_view import carry_on_and_report
    from tetris_ne.method.studies.folders import latest_unfinished
    from tetris_ne.method.studies.reports import FigureStyle
    from tetris_ne.method.studies.study_file import is_study
    from tetris_ne.workers.opening import open_pool

    folder = folder or latest_unfinished()
    if is_study(folder) and generations is not None:
        raise InputError("a study keeps its config, so it takes no --generations; start another")
    with open_pool(workers, scheduler) as pool:
        if is_study(folder):
            conduct_and_report(folder, None, pool, FigureStyle())
        else:
            carry_on_and_report(folder, generations, pool, scheduler)
