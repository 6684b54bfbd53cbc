"""What `train` and `resume` show."""

import math
import shlex
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from tetris_ne.cli.output import show
from tetris_ne.display.progress import ProgressBar
from tetris_ne.display.terminal import say
from tetris_ne.display.words import counted, duration, interval, lines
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
        self.has_begun = False
        self._stack = stack

    def begin(self, folder: Path, config: Config, done: int, last: int) -> None:
        self.has_begun = True
        self.config = config
        self.had_work = done < last
        self._latest = ""
        self._validated = ""
        if self.had_work:
            doing = (
                f"Resuming {config.name} after {done:,} of" if done else f"Training {config.name}:"
            )
            say(f"{doing} {counted(last, 'generation')}, in {folder}")
        self._bar = self._stack.enter_context(ProgressBar("generations", last, done))

    def working(self, activity: str, share: float, generations: float, pieces: int) -> None:
        now = f"{activity} {min(share, 1):.0%}"
        so_far = self._validated or self._latest or f"{pieces:,} pieces played"
        self._bar.update(generations, f"{now}, {so_far}")

    def generation(self, row: Generation) -> None:
        fitness = self.config.plan()[row.stage - 1].fitness
        self._latest = f"mean {lines(row.mean)} {fitness.unit} at height {fitness.rules.height}"
        news = [f"generation {row.generation:,}: {row.modules} modules"]
        if arrivals := row.arrivals and row.arrivals.split("; "):
            news.append(f"{len(arrivals)} new, such as {arrivals[0]}")
        if row.validated is not None:
            is_bound = row.validated_high == math.inf and bool(row.validated_low)
            score = f"at least {lines(row.validated)}" if is_bound else lines(row.validated)
            self._validated = f"validated {score} at height {self.config.validation.rules.height}"
            news.append(self._validated)
        if len(news) > 1:
            say(", ".join(news))


def carry_on_and_report(
    folder: Path, generations: int | None, pool: Pool, scheduler: str | None
) -> None:
    """Train a run, or each run of a set, and report how it did."""
    stack = ExitStack()
    name = shlex.quote(str(folder))
    results = {}
    progress = _Progress(stack)
    try:
        for path in members(folder):
            with stack:
                run = carry_on(path, generations, pool, [progress, ProgressPicture()])
            if not progress.had_work:
                show(f"{path} is already finished, after {counted(run.generations, 'generation')}.")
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
        is_long = results[path].mean > _TOO_LONG_TO_PLAY or results[path].is_lower_bound
        command = "estimate" if is_long else "evaluate --games 1000"
        show(f"Next: tetris-ne {command} {shlex.quote(str(path))} --as-trained")
    if run.generations < progress.config.generations:
        show(f"The rest of the plan is kept. Continue it with: tetris-ne resume {name}")
    elif not progress.had_work:
        show(f"Extend it with: tetris-ne resume {name} --generations {2 * run.generations}")


def _in_words(score: FreshScore) -> str:
    basis = f"estimated by splitting from {score.pieces:,} pieces"
    basis = f"{score.games:,} games" if score.games else basis
    ends = "a lower bound" if score.is_lower_bound else interval(score.ci95)
    return f"{lines(score.mean):>9}  ({ends}; {basis})"


def _report(run: Run, config: Config, pool: Pool) -> FreshScore:
    stage = config.plan()[-1]
    show(
        f"Trained {config.name} for {duration(run.seconds)}: {len(run.best.genes)} modules, by "
        f"{stage.search.method} on the {stage.chosen_fitness.kind} fitness "
        f"at {stage.fitness.rules}."
    )
    show(f"The champion is {run.folder / 'best.json'}")
    say(f"Scoring to about {PRECISION:.0%}, for at most {SECONDS} seconds a network.")
    with ProgressBar("networks", 2) as bar:
        scores = closing_scores(
            run, config, pool, lambda name, share: bar.update((name == "result") + min(share, 0.99))
        )
    show(f"Mean lines on fresh games at {config.validation.rules}, with 95% intervals:")
    for name, score in scores.items():
        show(f"  {name:<6}  {_in_words(score)}")
    if doubt := _doubt(scores["start"], scores["result"]):
        show(doubt)
    return scores["result"]


def _doubt(start: FreshScore, result: FreshScore) -> str | None:
    """Say so if the scores do not show that training helped."""
    if result.is_above(start):
        return None
    if start.is_lower_bound or result.is_lower_bound:
        return "Too few games ended, so this game cannot tell the result from the start."
    return "The result is no better than the start, as far as these games can tell."


def _summarise(results: dict[Path, FreshScore]) -> None:
    show(f"The champions of {len(results)} runs:")
    for path, score in results.items():
        show(f"  {path.name:<8}  {_in_words(score)}")
    means = np.array([score.mean for score in results.values()])
    mean = means.mean()
    if any(score.is_lower_bound for score in results.values()):
        spread = "a lower bound"
    else:
        margin = t_margin(means)
        spread = f"95% interval over seeds {interval((max(mean - margin, 0), mean + margin))}"
    show(f"  {'mean':<8}  {lines(mean):>9}  ({spread})")
