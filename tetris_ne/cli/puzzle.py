"""`puzzle`: the search methods on puzzles with known answers."""

from functools import partial
from typing import Annotated

import typer
from typer import Argument, Option

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli import puzzle_options as shared
from tetris_ne.cli.puzzle_runs import given, leave_unless, load_grammar, report_runs
from tetris_ne.cli.puzzle_samegame import samegame
from tetris_ne.cli.puzzle_sudoku import sudoku
from tetris_ne.errors import one_of

app = typer.Typer(
    help="Try search methods on puzzles with known answers.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
app.command()(sudoku)
app.command()(samegame)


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
    seed: options.Seed = defaults.SEED,
    runs: shared.Runs = None,
    plot: shared.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Find a Mastermind code."""
    settings = given(context, shared.GRAMMATICAL)
    from tetris_ne.puzzles.grammatical import Settings
    from tetris_ne.puzzles.mastermind import parse_code, solve

    rules = load_grammar(grammar, "mastermind")
    search = partial(solve, parse_code(code), grammar=rules, settings=Settings(**settings))
    leave_unless(report_runs(search, f"Mastermind {code}", " ".join, seed, runs, plot, as_json))


@app.command()
def hanoi(
    context: typer.Context,
    disks: Annotated[int, Option(min=1, max=12, metavar="N")] = 3,
    method: Annotated[
        str, Option(metavar="M", help="distance, or the study's: study.")
    ] = "distance",
    grammar: shared.Grammar = None,
    population: shared.Population = None,
    generations: shared.Generations = None,
    elites: shared.Elites = None,
    tournament: shared.Tournament = None,
    crossover: shared.Crossover = None,
    mutation: shared.Mutation = None,
    depth: shared.Depth = None,
    wraps: shared.Wraps = None,
    seed: options.Seed = defaults.SEED,
    runs: shared.Runs = None,
    plot: shared.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Solve the Towers of Hanoi."""
    settings = given(context, shared.GRAMMATICAL)
    from tetris_ne.puzzles.grammatical import Settings
    from tetris_ne.puzzles.hanoi import METHODS, solve

    def as_arrows(moves: list[tuple[int, int]]) -> str:
        return " ".join(f"{source}→{target}" for source, target in moves)

    method = one_of("method", method, METHODS)
    rules = load_grammar(grammar, METHODS[method][1])
    search = partial(solve, disks, grammar=rules, settings=Settings(**settings), method=method)
    leave_unless(
        report_runs(search, f"Hanoi with {disks} disks", as_arrows, seed, runs, plot, as_json)
    )
