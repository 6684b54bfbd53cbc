"""What `train` and `resume` show."""

import shlex
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from tetris_ne.display.output import show
from tetris_ne.display.terminal import say
from tetris_ne.display.words import counted, duration, interval, rounded
from tetris_ne.errors import TetrisError
from tetris_ne.method.evaluation.fresh_score import FreshScore
from tetris_ne.method.games import game_of
from tetris_ne.method.report.run_progress import RunProgress
from tetris_ne.method.studies.runner import Ending, do_runs
from tetris_ne.method.studies.seeds import over_seeds
from tetris_ne.method.studies.sets import Closed, train_and_close
from tetris_ne.method.training.run_sets import members
from tetris_ne.workers.pool import Pool


def carry_on_and_report(
    folder: Path, generations: int | None, pool: Pool, scheduler: str | None
) -> None:
    """Train a run, or each run of a set, and report how it did."""
    name = shlex.quote(str(folder))
    with RunProgress() as progress:
        try:
            closed = _train_all(folder, generations, pool, progress)
        except BaseException:
            progress.close()
            if progress.has_begun or members(folder) != [folder]:
                cluster = f" --scheduler {shlex.quote(scheduler)}" if scheduler else ""
                say(f"Stopped. Continue with: tetris-ne resume {name}{cluster}")
            raise
    last = closed[-1]
    if len(closed) > 1:
        show(f"Next: tetris-ne plot {name}")
    else:
        run = shlex.quote(str(last.run.folder))
        show("\n".join(last.config.validation.next_steps(run, last.scores["result"])))
    if last.run.generations < last.config.generations:
        show(f"The rest of the plan is kept. Continue it with: tetris-ne resume {name}")
    elif not last.had_work:
        show(f"Extend it with: tetris-ne resume {name} --generations {2 * last.run.generations}")


def _train_all(
    folder: Path, generations: int | None, pool: Pool, progress: RunProgress
) -> list[Closed]:
    work = partial(train_and_close, generations)
    paths = members(folder)
    endings: Iterable[Ending[Closed]]
    if len(paths) == 1:  # a cluster then shares the run's games among its workers
        endings = [Ending(paths[0], work(paths[0], pool, progress))]
    else:
        endings = do_runs(folder, [(path, work) for path in paths], pool, progress)
    by_folder = {}
    for ending in endings:
        progress.close()
        if ending.result:
            # A worker may have trained a copy of the folder.
            run = replace(ending.result.run, folder=ending.folder)
            by_folder[ending.folder] = replace(ending.result, run=run)
            _report(by_folder[ending.folder])
    closed = [by_folder[path] for path in paths if path in by_folder]
    if len(closed) > 1:
        _summarise(closed)
    if len(closed) < len(paths):
        raise TetrisError(f"{len(paths) - len(closed)} of the {len(paths)} runs failed")
    return closed


def _report(closed: Closed) -> None:
    run = closed.run
    config = closed.config
    stage = config.plan()[-1]
    if not closed.had_work:
        show(f"{run.folder} is already finished, after {counted(run.generations, 'generation')}.")
    show(
        f"Trained {config.name} for {duration(run.seconds)}: {len(run.best.genes)} modules, by "
        f"{stage.search.method} on the {stage.fitness.kind} fitness "
        f"at {stage.fitness.rules}."
    )
    show(f"The champion is {run.folder / 'best.json'}")
    rules = config.validation.rules
    show(f"Mean {rules.unit} on fresh games at {rules}, with 95% intervals:")
    for name, score in closed.scores.items():
        show(f"  {name:<6}  {score}")
    if doubt := _doubt(closed.scores["start"], closed.scores["result"]):
        show(doubt)
    if rules.caveat:
        show(rules.caveat)


def _doubt(start: FreshScore, result: FreshScore) -> str | None:
    """Say so if the scores do not show that training helped."""
    if result.is_above(start):
        return None
    if start.is_lower_bound or result.is_lower_bound:
        return "Too few games ended, so this game cannot tell the result from the start."
    return "The result is no better than the start, as far as these games can tell."


def _summarise(closed: list[Closed]) -> None:
    show(f"The champions of {len(closed)} runs:")
    for each in closed:
        show(f"  {each.run.folder.name:<8}  {each.scores['result']}")
    rules = closed[0].config.validation.rules
    limit = game_of(rules).arena.limit(rules)
    summary = over_seeds([each.scores["result"] for each in closed], limit=limit)
    spread = (
        f"95% interval over seeds {interval(summary.ci95)}" if summary.ci95 else "a lower bound"
    )
    show(f"  {'mean':<8}  {rounded(summary.mean):>9}  ({spread})")
