"""`puzzle sudoku`."""

import itertools
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli import puzzle_options as shared
from tetris_ne.cli.puzzle_runs import given, leave_unless, report_runs
from tetris_ne.display.progress import ProgressBar
from tetris_ne.display.terminal import say
from tetris_ne.errors import InputError, naming, one_of
from tetris_ne.files.text import MEGABYTE, read_text

if TYPE_CHECKING:
    from tetris_ne.arrays import Array

# So many grids are checked before any is solved. A longer list is read as it is solved.
_READ_AHEAD = 10_000
_MOST_BYTES = 256 * MEGABYTE


def _as_grid(digits: str) -> str:
    size = round(len(digits) ** 0.5)
    return "\n".join(" ".join(digits[at : at + size]) for at in range(0, len(digits), size))


def sudoku(
    context: typer.Context,
    file: Annotated[Path, Argument(metavar="FILE", help="One or more 9×9 or 4×4 grids.")],
    method: Annotated[
        str | None,
        Option(metavar="M", help="memetic, the default; or the study's pm, rpi or rppm."),
    ] = None,
    population: Annotated[int | None, Option(min=4, max=100_000, metavar="N")] = None,
    generations: shared.Generations = None,
    d: Annotated[
        float | None, shared.share("The chance that pm leaves an entry displaced.", "--d")
    ] = None,
    f: Annotated[
        float | None, Option("--f", min=0, max=10, help="The scale of rpi's difference.")
    ] = None,
    patience: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Generations without improvement to put up with."),
    ] = None,
    seed: options.Seed = defaults.SEED,
    runs: shared.Runs = None,
    plot: shared.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Solve Sudokus."""
    from tetris_ne.puzzles import sudoku_memetic, sudoku_search

    grids = _grids_in(file)
    first_grids = list(itertools.islice(grids, _READ_AHEAD))
    are_several = len(first_grids) > 1
    of_the_study = given(context, ("d", "f"))
    usual_method = "pm" if of_the_study else "memetic"
    method = one_of("method", method or usual_method, ("memetic", "pm", "rpi", "rppm"))
    if method == "memetic" and of_the_study:
        raise InputError("--d and --f are settings of pm, rpi and rppm, not of memetic")
    if plot and are_several:
        raise InputError(f"--plot shows the runs on one grid, and {file} has several")
    solve = (
        sudoku_memetic.solve if method == "memetic" else partial(sudoku_search.solve, method=method)
    )
    settings = given(context, ("population", "generations", "patience")) | of_the_study
    solved = 0
    count = 0
    total = len(first_grids) if len(first_grids) < _READ_AHEAD else None
    with ProgressBar("grids", total) as bar:
        for count, givens in enumerate(itertools.chain(first_grids, grids), start=1):
            title = f"Sudoku {count} by {method}" if are_several else f"Sudoku by {method}"
            with naming(f"{file}, grid {count}"):
                search = partial(solve, givens, **settings)
                solved += report_runs(search, title, _as_grid, seed, runs, plot, as_json)
            bar.update(count)
    if are_several:
        say(f"Solved {solved:,} of {count:,} grids.")
    leave_unless(solved == count)


def _grids_in(file: Path) -> "Iterator[Array]":
    from tetris_ne.puzzles.sudoku_files import read_grids

    lines = read_text(file, _MOST_BYTES).split("\n")
    with naming(file):
        yield from read_grids(lines)
