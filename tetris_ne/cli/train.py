"""`train` and `resume`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tetris_ne.cli import options


def train(
    config: Annotated[
        str, Argument(metavar="[CONFIG]", help="A YAML file, or a shipped name.")
    ] = "quick",
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The run's folder. By default, a new one in runs/.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Override a key, as in search.population=64."),
    ] = None,
    workers: options.Workers = None,
    backend: Annotated[str | None, Option(metavar="B", help="compiled or tensorflow.")] = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Evolve a player from a config."""
    from tetris_ne.cli.training_view import TrainingView
    from tetris_ne.training.config_file import load_config, parse_settings
    from tetris_ne.training.runs import start_run

    settings = parse_settings(assignments or []) | ({} if backend is None else {"backend": backend})
    with TrainingView(scheduler) as view:
        view.conclude(start_run(load_config(config, settings), out, workers, scheduler, view))


def resume(
    folder: Annotated[Path, Argument(metavar="DIR", help="A run's folder.")],
    generations: Annotated[
        int | None, Option(metavar="TOTAL", help="End after this many generations in all.")
    ] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Continue a run that was stopped, or extend one that ended."""
    from tetris_ne.cli.training_view import TrainingView
    from tetris_ne.training.runs import resume_run

    with TrainingView(scheduler) as view:
        view.conclude(resume_run(folder, generations, workers, scheduler, view))
