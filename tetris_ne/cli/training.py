"""`train`, `resume` and `init`."""

import shlex
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from tetris_ne.cli import options
from tetris_ne.errors import InputError, TetrisError, whole_number
from tetris_ne.support.package import shipped_configs
from tetris_ne.support.terminal import say, show
from tetris_ne.support.words import counted, duration, interval, rounded
from tetris_ne.support.writing import write_text

if TYPE_CHECKING:
    from tetris_ne.training.runs import Tested

# Above this many lines, a thousand games take over five minutes.
_TOO_LONG_TO_PLAY = 200_000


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
    from tetris_ne.support.pool import open_pool
    from tetris_ne.training.overrides import parse_settings
    from tetris_ne.training.preparing import prepare
    from tetris_ne.training.run_folder import check_unused, create_run, new_folder
    from tetris_ne.training.sets import MAX_SEEDS, fill_set, with_seeds

    settings = parse_settings(assignments or [])
    for key, value in (("backend", backend), ("seed", seed)):
        if value is not None and str(settings.setdefault(key, value)) != str(value):
            raise InputError(f"--{key} and --set {key} contradict each other: give one")
    loaded, start = prepare(config, settings, workers=workers)
    runs = [] if seeds is None else with_seeds(loaded, whole_number("seeds", seeds, 1, MAX_SEEDS))
    with open_pool(workers, scheduler) as pool:
        folder = out or new_folder(loaded.name)
        if runs:
            check_unused(folder)
            fill_set(folder, runs)
        else:
            create_run(folder, loaded, start)
        _train_and_report(folder, None, pool, scheduler)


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
    from tetris_ne.studies.design import is_study
    from tetris_ne.studies.folders import latest_unfinished
    from tetris_ne.studies.reports import FigureStyle
    from tetris_ne.support.pool import open_pool

    folder = folder or latest_unfinished()
    if is_study(folder) and generations is not None:
        raise InputError("a study keeps its config, so it takes no --generations; start another")
    with open_pool(workers, scheduler) as pool:
        if is_study(folder):
            conduct_and_report(folder, None, pool, FigureStyle())
        else:
            _train_and_report(folder, generations, pool, scheduler)


def init(
    file: Annotated[Path, Argument(metavar="[FILE]", help="Where to write it.")] = Path(
        "config.yaml"
    ),
) -> None:
    """Write a commented config to start from."""
    if file.exists():
        raise InputError(f"{file} exists; choose another name")
    write_text(file, shipped_configs()["template"].read_text(encoding="utf-8"))
    show(f"Wrote {file}. Next: tetris-ne train {shlex.quote(str(file))}")


def _train_and_report(
    folder: Path, generations: int | None, pool: Any, scheduler: str | None
) -> None:
    """Train a run, or each run of a set, and report how it did."""
    from tetris_ne.training.progress import RunProgress
    from tetris_ne.training.runs import train_and_test
    from tetris_ne.training.sets import members

    name = shlex.quote(str(folder))
    paths = members(folder)
    with RunProgress() as progress:
        try:
            if len(paths) == 1:  # a cluster then shares the run's games among its workers
                last = train_and_test(generations, paths[0], pool, progress)
                progress.close()
                _report(last)
                _show_next_steps(last)
            else:
                last = _train_set(
                    folder, paths, partial(train_and_test, generations), pool, progress
                )
                show(f"Next: tetris-ne plot {name}")
        except BaseException:
            progress.close()
            if progress.has_begun or paths != [folder]:
                cluster = f" --scheduler {shlex.quote(scheduler)}" if scheduler else ""
                say(f"Stopped. Continue with: tetris-ne resume {name}{cluster}")
            raise
    if last.run.generations < last.config.generations:
        show(f"The rest of the plan is kept. Continue it with: tetris-ne resume {name}")
    elif not last.had_work:
        show(f"Extend it with: tetris-ne resume {name} --generations {2 * last.run.generations}")


def _train_set(folder: Path, paths: list[Path], work: Any, pool: Any, progress: Any) -> "Tested":
    """Train and report each run of a set, sum them up, and return the last."""
    from tetris_ne.studies.over_seeds import over_seeds
    from tetris_ne.studies.runner import do_runs

    by_folder = {}
    for ending in do_runs(folder, [(path, work) for path in paths], pool, progress):
        progress.close()
        if ending.result:
            # A worker may have trained a copy of the folder.
            run = replace(ending.result.run, folder=ending.folder)
            by_folder[ending.folder] = replace(ending.result, run=run)
            _report(by_folder[ending.folder])
    tested: list[Tested] = [by_folder[path] for path in paths if path in by_folder]
    if len(tested) > 1:
        show(f"The champions of {len(tested)} runs:")
        for each in tested:
            show(f"  {each.run.folder.name:<8}  {each.scores['result']}")
        scores = [each.scores["result"] for each in tested]
        summary = over_seeds(scores, tested[0].config.validation.rules.limit)
        spread = summary.ci95 and f"95% interval over seeds {interval(summary.ci95)}"
        show(f"  {'mean':<8}  {rounded(summary.mean):>9}  ({spread or 'a lower bound'})")
    if len(tested) < len(paths):
        raise TetrisError(f"{len(paths) - len(tested)} of the {len(paths)} runs failed")
    return tested[-1]


def _report(tested: "Tested") -> None:
    run = tested.run
    stage = tested.config.plan()[-1]
    if not tested.had_work:
        show(f"{run.folder} is already finished, after {counted(run.generations, 'generation')}.")
    show(
        f"Trained {tested.config.name} for {duration(run.seconds)}: {len(run.best.genes)} modules, "
        f"by {stage.search.method} on the {stage.fitness.kind} fitness at {stage.fitness.rules}."
    )
    show(f"The champion is {run.folder / 'best.json'}")
    rules = tested.config.validation.rules
    show(f"Mean {rules.unit} on test games at {rules}, with 95% intervals:")
    for name, score in tested.scores.items():
        show(f"  {name:<6}  {score}")
    start, result = tested.scores.values()
    least_gain, _ = result.less(start)
    if least_gain <= 0 and (start.is_lower_bound or result.is_lower_bound):
        show("Too few games ended, so this game cannot tell the result from the start.")
    elif least_gain <= 0:
        show("The result is no better than the start, as far as these games can tell.")
    if rules.caveat:
        show(rules.caveat)


def _show_next_steps(tested: "Tested") -> None:
    run = shlex.quote(str(tested.run.folder))
    score = tested.scores["result"]
    is_long = score.mean > _TOO_LONG_TO_PLAY or score.is_lower_bound
    has_an_estimate = tested.config.validation.rules.has_an_estimate
    command = "estimate" if is_long and has_an_estimate else "evaluate --games 1000"
    show(f"Next: tetris-ne {command} {run}")
    if tested.config.game == "tetris":
        show(f"See it play in your browser: tetris-ne page {run} --open")
    else:
        show(f"See it play: tetris-ne watch {run}")
