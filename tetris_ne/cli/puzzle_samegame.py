"""`puzzle samegame`."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli import puzzle_options as shared
from tetris_ne.cli.puzzle_runs import (
    generator,
    given,
    leave_unless,
    load_grammar,
    parse_file,
    report_runs,
)
from tetris_ne.display.output import show, show_json
from tetris_ne.display.progress import ProgressBar
from tetris_ne.display.terminal import say
from tetris_ne.errors import InputError, brief, one_of, whole_number

if TYPE_CHECKING:
    from numpy.random import Generator

    from tetris_ne.arrays import Array
    from tetris_ne.puzzles.outcome import Outcome
    from tetris_ne.puzzles.samegame import Game

_SIZES = ("population", "generations")
_OWN = {
    "ea": ("crossover", "mutation", "cleared_first", "stop_when_cleared"),
    "grammar": ("crossover", "mutation", "grammar", "elites", "tournament", "depth", "wraps"),
    "rollouts": ("seconds",),
}


def samegame(
    context: typer.Context,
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
    """Clear a SameGame board, or score on it."""
    from tetris_ne.puzzles import samegame_search as searches
    from tetris_ne.puzzles.grammatical import Settings
    from tetris_ne.puzzles.samegame import Game

    method = one_of("method", method, _OWN)
    for other, names in _OWN.items():
        for name in (n for n in names if n not in _OWN[method] and context.params[n] is not None):
            raise InputError(f"--{name.replace('_', '-')} is a setting of {other}, not {method}")
    game = Game(_board(file, size, colours, seed), min_group, bonus, deduct)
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
        solve = partial(searches.solve_by_ea, game, **given(context, (*_SIZES, *_OWN["ea"])))
    elif method == "rollouts":
        solve = partial(_by_rollouts, game, given(context, (*_SIZES, *_OWN["rollouts"])))
    else:
        rules = load_grammar(grammar, "samegame", partial(searches.click_grammar, game))
        settings = Settings(**given(context, shared.GRAMMATICAL))
        solve = partial(searches.solve_by_grammar, game, grammar=rules, settings=settings)

    def search(rng: "Generator") -> "Outcome":
        found = solve(rng)
        _draw(game, found.solution if draw else None, as_json)
        return found

    def as_list(moves: list[int]) -> str:
        return ",".join(map(str, moves))

    title = f"SameGame by {method}"
    must_clear = method != "rollouts"
    cleared = report_runs(search, title, as_list, seed, runs, plot, as_json, "score", must_clear)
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
