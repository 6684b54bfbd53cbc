"""`puzzle`: the search methods on puzzles with known answers.

An option that is left out takes its method's default.
"""

import contextlib
import itertools
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import astuple, dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer
from typer import Argument, Option

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.errors import InputError, brief, naming, one_of, whole_number
from tetris_ne.support.terminal import ProgressBar, say, show, show_json
from tetris_ne.support.text import MEGABYTE, read_text
from tetris_ne.support.words import counted
from tetris_ne.support.writing import figure_format

if TYPE_CHECKING:
    from numpy.random import Generator

    from tetris_ne.puzzles.outcome import Outcome
    from tetris_ne.puzzles.samegame import Game
    from tetris_ne.support.arrays import Array

T = TypeVar("T")
# So many grids are checked before any is solved. A longer list is read as it is solved.
_READ_AHEAD = 10_000
_MOST_BYTES = 256 * MEGABYTE
_OWN = {
    "ea": ("crossover", "mutation", "cleared_first", "stop_when_cleared"),
    "grammar": ("crossover", "mutation", "grammar", "elites", "tournament", "depth", "wraps"),
    "rollouts": ("seconds",),
}


def _share(meaning: str, *flags: str) -> Any:
    """Return an option that takes a probability."""
    return Option(*flags, min=0, max=1, metavar="P", help=meaning)


def _count(meaning: str, least: int, most: int) -> Any:
    return Option(min=least, max=most, metavar="N", help=meaning)


Generations = Annotated[int | None, _count("When to give up.", 0, 10**9)]


@dataclass(frozen=True)
class Evolution(options.Group):
    """The options of an evolutionary search."""

    grammar: Annotated[Path | None, Option(metavar="FILE", help="A BNF grammar of your own.")] = (
        None
    )
    population: Annotated[int | None, _count("Members of a generation.", 2, 100_000)] = None
    generations: Generations = None
    elites: Annotated[int | None, _count("Members that survive unchanged.", 0, 100_000)] = None
    tournament: Annotated[int | None, _count("Members in a tournament.", 1, 1000)] = None
    crossover: Annotated[float | None, _share("The chance of crossover.")] = None
    mutation: Annotated[float | None, _share("The chance of mutation.")] = None
    depth: Annotated[int | None, _count("The deepest tree of the first generation.", 1, 1000)] = (
        None
    )
    wraps: Annotated[int | None, _count("How often codons may be read again.", 0, 100)] = None

    def grammatical(self, shipped: str, parse: Any = None) -> dict[str, Any]:
        """Return the grammar, or else the `shipped` one of that name, and the settings."""
        from tetris_ne.puzzles.grammatical import SHIPPED, Settings, parse_bnf

        settings = Settings(**_given(**vars(self) | {"grammar": None}))
        grammar = parse_file(self.grammar or SHIPPED / f"{shipped}.bnf", parse or parse_bnf)
        return {"grammar": grammar, "settings": settings}


@dataclass(frozen=True)
class Runs(options.Group):
    """How often a search is done, and how it is reported."""

    seed: options.Seed = defaults.SEED
    runs: Annotated[int | None, _count("Repeat the search, and report its success.", 1, 10**6)] = (
        None
    )
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the runs' generations.")] = None
    as_json: options.Json = False


def _given(**values: Any) -> dict[str, Any]:
    """Return those of some options that have a value."""
    given = {name: value for name, value in values.items() if value is not None}
    for name, value in given.items():
        if isinstance(value, float) and math.isnan(value):
            raise InputError(f"--{name} must be a number, not nan")
    return given


def parse_file(path: Path, parse: Callable[[str], T]) -> T:
    """Return what `parse` makes of a file's text, with the file's name in any error."""
    text = read_text(path)
    with naming(path):
        return parse(text)


def generator(seed: int, stream: int) -> "Generator":
    """Return the random generator of one stream of a seed."""
    import numpy as np

    from tetris_ne.support.seeds import checked_seed

    return np.random.default_rng([checked_seed(seed), stream])


def report_runs(
    search: "Callable[[Generator], Outcome]",
    title: str,
    describe: Callable[[Any], str],
    asked: Runs,
    measure: str = "cost",
    solved_first: bool = True,
) -> bool:
    """Report the best of the runs, and return whether that is a solution."""
    from tetris_ne.puzzles.outcome import summary

    seed, runs, plot, as_json = astuple(asked)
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
        ending = (
            f"solved in {counted(best.generations, 'generation')}" if best.solved else "not solved"
        )
        if not solved_first:
            ending = f"board {'' if best.solved else 'not '}cleared"
        show(f"{describe(best.solution)}\n{title}: {ending}, {measure} {best.value:,}")
        if runs:
            show(_in_words(figures))
    if plot:
        from tetris_ne.report.plots import plot_histogram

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


def _as_grid(digits: str) -> str:
    size = round(len(digits) ** 0.5)
    return "\n".join(" ".join(digits[at : at + size]) for at in range(0, len(digits), size))


def sudoku(
    file: Annotated[Path, Argument(metavar="FILE", help="One or more 9×9 or 4×4 grids.")],
    method: Annotated[
        str | None,
        Option(metavar="M", help="memetic, the default; or the study's pm, rpi or rppm."),
    ] = None,
    population: Annotated[int | None, Option(min=4, max=100_000, metavar="N")] = None,
    generations: Generations = None,
    d: Annotated[
        float | None, _share("The chance that pm leaves an entry displaced.", "--d")
    ] = None,
    f: Annotated[
        float | None, Option("--f", min=0, max=10, help="The scale of rpi's difference.")
    ] = None,
    patience: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Generations without improvement to put up with."),
    ] = None,
    *,
    runs: Runs,
) -> None:
    """Solve Sudokus."""
    from tetris_ne.puzzles import sudoku_memetic, sudoku_search

    grids = _grids_in(file)
    first_grids = list(itertools.islice(grids, _READ_AHEAD))
    are_several = len(first_grids) > 1
    of_the_study = _given(d=d, f=f)
    usual_method = "pm" if of_the_study else "memetic"
    method = one_of("method", method or usual_method, ("memetic", "pm", "rpi", "rppm"))
    if method == "memetic" and of_the_study:
        raise InputError("--d and --f are settings of pm, rpi and rppm, not of memetic")
    if runs.plot and are_several:
        raise InputError(f"--plot shows the runs on one grid, and {file} has several")
    solve = (
        sudoku_memetic.solve if method == "memetic" else partial(sudoku_search.solve, method=method)
    )
    settings = _given(population=population, generations=generations, patience=patience, d=d, f=f)
    solved = 0
    count = 0
    total = len(first_grids) if len(first_grids) < _READ_AHEAD else None
    with ProgressBar("grids", total) as bar:
        for count, givens in enumerate(itertools.chain(first_grids, grids), start=1):
            title = f"Sudoku {count} by {method}" if are_several else f"Sudoku by {method}"
            with naming(f"{file}, grid {count}"):
                search = partial(solve, givens, **settings)
                solved += report_runs(search, title, _as_grid, runs)
            bar.update(count)
    if are_several:
        say(f"Solved {solved:,} of {count:,} grids.")
    leave_unless(solved == count)


def _grids_in(file: Path) -> "Iterator[Array]":
    from tetris_ne.puzzles.sudoku_files import read_grids

    lines = read_text(file, _MOST_BYTES).split("\n")
    with naming(file):
        yield from read_grids(lines)


def samegame(
    file: Annotated[
        Path | None, Argument(metavar="[FILE]", help="A board. Without one, it is generated.")
    ] = None,
    method: Annotated[
        str, Option(metavar="M", help="ea or grammar to clear it; rollouts for score.")
    ] = "ea",
    size: Annotated[str | None, Option(metavar="WxH", help="Of a generated board: 9x9.")] = None,
    colours: Annotated[
        int | None, Option("--colours", "--colors", min=1, max=9, help="Of a generated board: 3.")
    ] = None,
    min_group: Annotated[int, Option(min=1, max=2500, metavar="N", help="Cells in a move.")] = 2,
    bonus: Annotated[int, Option(min=0, max=10**9, metavar="N", help="For a cleared board.")] = 0,
    deduct: Annotated[
        bool, Option("--deduct", help="Take off (n − 2)² for the n cells left of each colour.")
    ] = False,
    seconds: Annotated[
        float | None, Option(min=0, metavar="T", help="The most that rollouts may take: 30.")
    ] = None,
    replay: Annotated[str | None, Option(metavar="MOVES", help="Score these, as 3,1,1.")] = None,
    draw: Annotated[bool, Option("--show", help="Draw each move.")] = False,
    cleared_first: Annotated[
        bool | None, Option("--cleared-first/--score-first", help="How ea ranks: cleared first.")
    ] = None,
    stop_when_cleared: Annotated[
        bool | None, Option("--stop-when-cleared", help="End ea at the first cleared board.")
    ] = None,
    *,
    evolution: Evolution,
    runs: Runs,
) -> None:
    """Clear a SameGame board, or score on it."""
    from tetris_ne.puzzles import samegame_search as searches
    from tetris_ne.puzzles.samegame import Game

    method = one_of("method", method, _OWN)
    as_json = runs.as_json
    own = _given(cleared_first=cleared_first, stop_when_cleared=stop_when_cleared, seconds=seconds)
    settings = own | _given(**vars(evolution))
    for other, names in _OWN.items():
        for name in (n for n in names if n not in _OWN[method] and n in settings):
            raise InputError(f"--{name.replace('_', '-')} is a setting of {other}, not {method}")
    game = Game(_board(file, size, colours, runs.seed), min_group, bonus, deduct)
    if replay is not None:
        outcome = searches.checked_outcome(game, _moves(replay), 0)
        _draw(game, outcome.solution if draw else None, as_json)
        if as_json:
            show_json(
                {"solved": outcome.solved, "solution": outcome.solution, "score": outcome.value}
            )
        else:
            show(f"score {outcome.value:,}, board {'' if outcome.solved else 'not '}cleared")
        return
    solve: Callable[[Generator], Outcome]
    if method == "ea":
        solve = partial(searches.solve_by_ea, game, **settings)
    elif method == "rollouts":
        solve = partial(_by_rollouts, game, settings)
    else:
        settings = evolution.grammatical("samegame", partial(searches.click_grammar, game))
        solve = partial(searches.solve_by_grammar, game, **settings)

    def search(rng: "Generator") -> "Outcome":
        found = solve(rng)
        _draw(game, found.solution if draw else None, as_json)
        return found

    def as_list(moves: list[int]) -> str:
        return ",".join(map(str, moves))

    title = f"SameGame by {method}"
    must_clear = method != "rollouts"
    cleared = report_runs(search, title, as_list, runs, "score", must_clear)
    leave_unless(cleared or not must_clear)


def _by_rollouts(game: "Game", settings: dict[str, Any], rng: "Generator") -> "Outcome":
    from tetris_ne.puzzles.samegame_rollouts import SECONDS, solve_by_rollouts

    with ProgressBar("seconds", settings.get("seconds", SECONDS)) as bar:
        return solve_by_rollouts(
            game, rng, lambda seconds, score: bar.update(seconds, f"score {score:,}"), **settings
        )


def _board(file: Path | None, size: str | None, colours: int | None, seed: int) -> "Array":
    from tetris_ne.puzzles.samegame import MAX_SIDE, random_board
    from tetris_ne.puzzles.samegame_files import parse_board

    if file and (size or colours):
        raise InputError("--size and --colours generate a board, and contradict FILE")
    if file:
        return parse_file(file, parse_board)
    sides = re.fullmatch(r"([0-9]{1,9})(?:[xX×]([0-9]{1,9}))?", size or "9")
    if not sides:
        raise InputError(f"--size is a width and a height, such as 9x9, not {brief(size)}")
    width, height = (whole_number("--size", int(n), 1, MAX_SIDE) for n in sides.groups(sides[1]))
    return random_board(generator(seed, 0), width, height, colours or 3)


def _moves(text: str) -> list[int]:
    words = text.strip("[] ").replace(",", " ").split()
    for turn, word in enumerate(words, start=1):
        if not re.fullmatch(r"[0-9]{1,9}", word):
            raise InputError(f"--replay: move {turn} is {brief(word)}, not a group's number")
    return [int(word) for word in words]


def _draw(game: "Game", moves: list[int] | None, as_json: bool) -> None:
    from tetris_ne.puzzles.samegame import replay

    write = say if as_json else show
    width, height = game.board.shape
    for turn, step in enumerate([] if moves is None else replay(game, moves)):
        write(
            f"move {turn}: group {moves[turn - 1]}, score {step.score}"
            if moves and turn
            else "start"
        )
        columns = step.columns + [[]] * (width - len(step.columns))
        for y in reversed(range(height)):
            write(" ".join(chr(column[y]) if y < len(column) else "." for column in columns))
        write("")


def mastermind(
    code: Annotated[str, Argument(metavar="CODE", help="Four digits from 1 to 8.")],
    *,
    evolution: Evolution,
    runs: Runs,
) -> None:
    """Find a Mastermind code."""
    from tetris_ne.puzzles.mastermind import parse_code, solve

    search = partial(solve, parse_code(code), **evolution.grammatical("mastermind"))
    leave_unless(report_runs(search, f"Mastermind {code}", " ".join, runs))


def hanoi(
    disks: Annotated[int, Option(min=1, max=12, metavar="N")] = 3,
    method: Annotated[
        str, Option(metavar="M", help="distance, or the study's: study.")
    ] = "distance",
    *,
    evolution: Evolution,
    runs: Runs,
) -> None:
    """Solve the Towers of Hanoi."""
    from tetris_ne.puzzles.hanoi import METHODS, solve

    def as_arrows(moves: list[tuple[int, int]]) -> str:
        return " ".join(f"{source}→{target}" for source, target in moves)

    method = one_of("method", method, METHODS)
    search = partial(solve, disks, method=method, **evolution.grammatical(METHODS[method][1]))
    leave_unless(report_runs(search, f"Hanoi with {disks} disks", as_arrows, runs))


app = typer.Typer(
    help="Try search methods on puzzles with known answers.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
for _command in (sudoku, samegame, mastermind, hanoi):
    app.command()(options.with_groups(_command))
