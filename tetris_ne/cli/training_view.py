"""What `train` and `resume` show."""

import math
import shlex
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from tetris_ne.cli.output import ProgressBar, duration, interval, lines, say, show
from tetris_ne.engine.workers.pool import Pool
from tetris_ne.evaluation.fresh_score import PRECISION, SECONDS, FreshScore
from tetris_ne.evaluation.statistics import t_margin
from tetris_ne.report.progress_picture import ProgressPicture
from tetris_ne.training.closing import closing_scores
from tetris_ne.training.config import Config
from tetris_ne.training.history import Generation
from tetris_ne.training.listener import Listener
from tetris_ne.training.run_sets import members
from tetris_ne.training.runs import Run, carry_on

# Above this many lines, a thousand games take over five minutes.
_TOO_LONG_TO_PLAY = 200_000


class _Progress(Listener):
    def __init__(self, stack: ExitStack) -> None:
        self.has_begun, self._stack = False, stack

    def begin(self, folder: Path, config: Config, done: int, last: int) -> None:
        self.has_begun, self.config, self.had_work = True, config, done < last
        self._latest = self._validated = ""
        if self.had_work:
            doing = (
                f"Resuming {config.name} after {done:,} of" if done else f"Training {config.name}:"
            )
            say(f"{doing} {last:,} generations, in {folder}")
        self._bar = self._stack.enter_context(ProgressBar("generations", last, done))

    def working(self, activity: str, share: float, generations: float, pieces: int) -> None:
        now = f"{activity} {min(share, 1):.0%}"
        so_far = self._validated or self._latest or f"{pieces:,} pieces played"
        self._bar.update(generations, f"{now}, {so_far}")

    def generation(self, row: Generation) -> None:
        fitness = self.config.plan()[row.stage - 1].fitness
        self._latest = f"mean {lines(row.mean)} {fitness.unit} at height {fitness.height}"
        news = [f"generation {row.generation:,}: {row.modules} modules"]
        if arrivals := row.arrivals and row.arrivals.split("; "):
            news.append(f"{len(arrivals)} new, such as {arrivals[0]}")
        if row.validated is not None:
            self._validated = (
                f"validated {lines(row.validated)} at height {self.config.validation.height}"
            )
            news.append(self._validated)
        if len(news) > 1:
            say(", ".join(news))


def carry_on_and_report(
    folder: Path, generations: int | None, pool: Pool, scheduler: str | None
) -> None:
    """Of a run, or of each run of a set."""
    stack, name, results = ExitStack(), shlex.quote(str(folder)), {}
    progress = _Progress(stack)
    try:
        for path in members(folder):
            with stack:
                run = carry_on(path, generations, pool, [progress, ProgressPicture()])
            if not progress.had_work:
                show(f"{path} is already finished, after {run.generations:,} generations.")
            results[path] = _report(run, progress.config, pool)
    except BaseException:
        if progress.has_begun:
            cluster = f" --scheduler {shlex.quote(scheduler)}" if scheduler else ""
            say(f"Stopped. Continue with: tetris-ne resume {name}{cluster}")
        raise
    if len(results) > 1:
        _summarise(results)
        show(f"Next: tetris-ne plot {name}")
    else:
        command = "estimate" if results[path].mean > _TOO_LONG_TO_PLAY else "evaluate --games 1000"
        show(f"Next: tetris-ne {command} {shlex.quote(str(path))} --as-trained")
    if run.generations < progress.config.generations:
        show(f"The rest of the plan is kept. Continue it with: tetris-ne resume {name}")
    elif not progress.had_work:
        show(f"Extend it with: tetris-ne resume {name} --generations {2 * run.generations}")


def _in_words(score: FreshScore) -> str:
    basis = f"estimated by splitting from {score.pieces:,} pieces"
    basis = f"{score.games:,} games" if score.games else basis
    ends = interval(score.ci95) if math.isfinite(score.ci95[1]) else "a lower bound"
    return f"{lines(score.mean):>9}  ({ends}; {basis})"


def _report(run: Run, config: Config, pool: Pool) -> FreshScore:
    show(f"Trained for {duration(run.seconds)}. The champion is {run.folder / 'best.json'}")
    say(f"Scoring to about {PRECISION:.0%}, for at most {SECONDS} seconds a network.")
    with ProgressBar("networks", 2) as bar:
        scores = closing_scores(
            run, config, pool, lambda name, share: bar.update((name == "result") + min(share, 0.99))
        )
    show(f"Mean lines on fresh games at {config.validation.rules}, with 95% intervals:")
    for name, score in scores.items():
        show(f"  {name:<6}  {_in_words(score)}")
    return scores["result"]


def _summarise(results: dict[Path, FreshScore]) -> None:
    means = np.array([score.mean for score in results.values()])
    show(f"The champions of {len(means)} runs:")
    for path, score in results.items():
        show(f"  {path.name:<8}  {_in_words(score)}")
    mean, margin = means.mean(), t_margin(means)
    spread = f"95% interval over seeds {interval((max(mean - margin, 0), mean + margin))}"
    show(f"  {'mean':<8}  {lines(mean):>9}  ({spread})")
