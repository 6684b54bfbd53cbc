"""`puzzle sudoku`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli import puzzle_options as shared
from tetris_ne.cli.output import ProgressBar, say
from tetris_ne.cli.puzzle_runs import given, leave_unless, parse_file, report_runs
from tetris_ne.errors import InputError, one_of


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
    from tetris_ne.puzzles.sudoku_files import parse_grids

    grids, of_the_study = parse_file(file, parse_grids), given(context, ("d", "f"))
    method = one_of(
        "method", method or ("pm" if of_the_study else "memetic"), ("memetic", "pm", "rpi", "rppm")
    )
    if method == "memetic" and of_the_study:
        raise InputError("--d and --f are settings of pm, rpi and rppm, not of memetic")
    if plot and len(grids) > 1:
        raise InputError(f"--plot shows the runs on one grid, and {file} has {len(grids):,}")
    solve = (
        sudoku_memetic.solve if method == "memetic" else partial(sudoku_search.solve, method=method)
    )
    settings, solved = given(context, ("population", "generations", "patience")) | of_the_study, 0
    with ProgressBar("grids", len(grids)) as bar:
        for number, givens in enumerate(grids, start=1):
            title = f"Sudoku {number} by {method}" if len(grids) > 1 else f"Sudoku by {method}"
            try:
                search = partial(solve, givens, **settings)
                solved += report_runs(search, title, _as_grid, seed, runs, plot, as_json)
            except InputError as error:
                raise InputError(f"{file}, grid {number}: {error}") from None
            bar.update(number)
    if len(grids) > 1:
        say(f"Solved {solved:,} of {len(grids):,} grids.")
    leave_unless(solved == len(grids))
