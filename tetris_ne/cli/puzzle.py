"""`puzzle`: the search methods on puzzles with known answers."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from tetris_ne.cli import options
from tetris_ne.cli import puzzle_options as shared
from tetris_ne.cli.puzzle_runs import given, load_grammar, parse_file, report_runs
from tetris_ne.cli.puzzle_samegame import samegame
from tetris_ne.errors import one_of

app = typer.Typer(
    help="Try search methods on puzzles with known answers.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
app.command()(samegame)


@app.command()
def sudoku(
    context: typer.Context,
    file: Annotated[Path, Argument(metavar="FILE", help="A 9×9 or 4×4 grid, or one line.")],
    method: Annotated[str, Option(metavar="M", help="pm, rpi or rppm.")] = "pm",
    population: Annotated[int, Option(min=4, max=100_000, metavar="N")] = 200,
    generations: Annotated[int, Option(min=0, metavar="N")] = 1000,
    d: Annotated[float, shared.share("The chance that pm leaves an entry displaced.", "--d")] = 0.5,
    f: Annotated[float, Option("--f", min=0, max=10, help="The scale of rpi's difference.")] = 0.85,
    patience: Annotated[
        int, Option(min=1, metavar="N", help="Generations without improvement to put up with.")
    ] = 18,
    seed: options.Seed = 0,
    runs: shared.Runs = None,
    plot: shared.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Solve a Sudoku by differential evolution."""
    from tetris_ne.puzzles.sudoku import parse_grid
    from tetris_ne.puzzles.sudoku_search import METHODS, solve

    givens, method = parse_file(file, parse_grid), one_of("method", method, METHODS)
    settings = given(context, ("population", "generations", "d", "f", "patience"))
    size = len(givens)

    def as_grid(digits: str) -> str:
        return "\n".join(" ".join(digits[at : at + size]) for at in range(0, size * size, size))

    search = partial(solve, givens, method=method, **settings)
    report_runs(search, f"Sudoku by {method}", as_grid, seed, runs, plot, as_json)


@app.command()
def mastermind(
    context: typer.Context,
    code: Annotated[str, Argument(metavar="CODE", help="Four digits from 1 to 8.")],
    grammar: shared.Grammar = None,
    population: shared.Population = None,
    generations: shared.Generations = None,
    elites: shared.Elites = None,
    tournament: shared.Tournament = None,
    crossover: shared.Crossover = None,
    mutation: shared.Mutation = None,
    depth: shared.Depth = None,
    wraps: shared.Wraps = None,
    seed: options.Seed = 0,
    runs: shared.Runs = None,
    plot: shared.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Find a Mastermind code by grammatical evolution."""
    settings = given(context, shared.GRAMMATICAL)
    from tetris_ne.puzzles.grammatical import Settings
    from tetris_ne.puzzles.mastermind import parse_code, solve

    rules = load_grammar(grammar, "mastermind")
    search = partial(solve, parse_code(code), grammar=rules, settings=Settings(**settings))
    report_runs(search, f"Mastermind {code}", " ".join, seed, runs, plot, as_json)


@app.command()
def hanoi(
    context: typer.Context,
    disks: Annotated[int, Option(min=1, max=12, metavar="N")] = 3,
    grammar: shared.Grammar = None,
    population: shared.Population = None,
    generations: shared.Generations = None,
    elites: shared.Elites = None,
    tournament: shared.Tournament = None,
    crossover: shared.Crossover = None,
    mutation: shared.Mutation = None,
    depth: shared.Depth = None,
    wraps: shared.Wraps = None,
    seed: options.Seed = 0,
    runs: shared.Runs = None,
    plot: shared.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Solve the Towers of Hanoi by grammatical evolution."""
    settings = given(context, shared.GRAMMATICAL)
    from tetris_ne.puzzles.grammatical import Settings
    from tetris_ne.puzzles.hanoi import solve

    def as_arrows(moves: list[tuple[int, int]]) -> str:
        return " ".join(f"{source}→{target}" for source, target in moves)

    rules = load_grammar(grammar, "hanoi")
    search = partial(solve, disks, grammar=rules, settings=Settings(**settings))
    report_runs(search, f"Hanoi with {disks} disks", as_arrows, seed, runs, plot, as_json)
