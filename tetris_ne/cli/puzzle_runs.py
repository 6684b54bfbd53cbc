"""What the puzzle commands have in common: reading, repeating and reporting."""

import contextlib
import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import typer

from tetris_ne.display.output import show, show_json
from tetris_ne.display.progress import ProgressBar
from tetris_ne.display.terminal import say
from tetris_ne.display.words import counted
from tetris_ne.errors import InputError
from tetris_ne.files.text import read_text
from tetris_ne.method.report.pictures import figure_format

if TYPE_CHECKING:
    from numpy.random import Generator

    from tetris_ne.puzzles.grammar import Grammar
    from tetris_ne.puzzles.outcome import Outcome

T = TypeVar("T")


def given(context: typer.Context, names: Iterable[str]) -> dict[str, Any]:
    """Return those of the named options that have a value."""
    values = {name: context.params[name] for name in names if context.params[name] is not None}
    for name, value in values.items():
        if math.isnan(value):
            raise InputError(f"--{name} must be a number, not nan")
    return values


def parse_file(path: Path, parse: Callable[[str], T]) -> T:
    """Return what `parse` makes of a file's text, with the file's name in any error."""
    text = read_text(path)
    try:
        return parse(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def load_grammar(
    path: Path | None, shipped: str, parse: "Callable[[str], Grammar] | None" = None
) -> "Grammar":
    """Read the grammar at `path`, or else the shipped one of that name."""
    from tetris_ne.puzzles.grammar import SHIPPED, parse_bnf

    return parse_file(path or SHIPPED / f"{shipped}.bnf", parse or parse_bnf)


def generator(seed: int, stream: int) -> "Generator":
    """Return the random generator of one stream of a seed."""
    import numpy as np

    from tetris_ne.seeds import checked_seed

    return np.random.default_rng([checked_seed(seed), stream])


def report_runs(
    search: "Callable[[Generator], Outcome]",
    title: str,
    describe: Callable[[Any], str],
    seed: int,
    runs: int | None,
    plot: Path | None,
    as_json: bool,
    measure: str = "cost",
    solved_first: bool = True,
) -> bool:
    """Report the best of the runs, and return whether that is a solution."""
    from tetris_ne.puzzles.outcome import summary

    if plot:
        figure_format(plot)
    outcomes = []
    with ProgressBar("runs", runs) if runs else contextlib.nullcontext() as bar:
        for run in range(1, (runs or 1) + 1):
            outcomes.append(search(generator(seed, run)))
            if bar:
                bar.update(run)
    sign = 1 if measure == "score" else -1
    best = max(
        outcomes, key=lambda outcome: (outcome.solved and solved_first, sign * outcome.value)
    )
    figures = summary(outcomes)
    if as_json:
        found = {"solved": best.solved, "solution": best.solution, measure: best.value}
        show_json(found | {"generations": best.generations} | (figures if runs else {}))
    else:
        verdict = (
            f"solved in {counted(best.generations, 'generation')}" if best.solved else "not solved"
        )
        if not solved_first:
            verdict = f"board {'' if best.solved else 'not '}cleared"
        show(f"{describe(best.solution)}\n{title}: {verdict}, {measure} {best.value:,}")
        if runs:
            show(_in_words(figures))
    if plot:
        from tetris_ne.method.report.plots import plot_histogram

        counts = [outcome.generations for outcome in outcomes if outcome.solved]
        heading = f"{title}: {len(counts):,} of {len(outcomes):,} runs solved"
        plot_histogram(counts, plot, heading, ("generations to a solution", "runs"))
    return best.solved


def leave_unless(solved: bool) -> None:
    """End the command with a failing code unless the puzzle is solved."""
    if not solved:
        say("No solution was found. The best attempt is shown.")
        raise typer.Exit(1)


def _in_words(figures: dict[str, Any]) -> str:
    words = f"Success rate {figures['success_rate']:.1%} in {figures['runs']:,} runs"
    for key, label in (
        ("median_generations", ". Generations: median"),
        ("mean_generations", ", mean"),
        ("sd_generations", ", standard deviation"),
    ):
        words += "" if figures[key] is None else f"{label} {figures[key]:,.1f}"
    return words + "."
