"""`compare`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli.game_options import GameOptions, takes_game
from tetris_ne.cli.output import show, show_json
from tetris_ne.display.terminal import console, say
from tetris_ne.display.words import interval, lines
from tetris_ne.files.text import printable
from tetris_ne.game.rules import Rules

if TYPE_CHECKING:
    from tetris_ne.evaluation.evaluate import Evaluation


@takes_game
def compare(
    networks: Annotated[list[str], Argument(metavar="NETWORK...", help="Networks or baselines.")],
    game: GameOptions,
    games: options.Games = 300,
    seed: options.Seed = defaults.SEED,
    max_pieces: options.MaxPieces = None,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Test which players really are better.

    All play the same games: 10 high with standard pieces, unless an option says otherwise.
    """
    from tetris_ne.cli.match_view import play_with_progress
    from tetris_ne.engine.workers.pool import Pool
    from tetris_ne.evaluation.compare import ranked
    from tetris_ne.evaluation.evaluate import new_match, summarise
    from tetris_ne.evaluation.players import load_player

    players = [load_player(name) for name in networks]
    rules = game.rules(players, usual=Rules(height=10))
    matches = {
        each.name: new_match(each.player, rules, games=games, seed=seed, max_pieces=max_pieces)
        for each in players
    }
    with Pool(workers) as pool:
        try:
            for name, match in matches.items():
                play_with_progress(match, pool, f"games of {printable(name)}")
        finally:
            found = [(name, result) for name in matches if (result := summarise(matches[name]))]
            results = ranked(dict(found))
            if unfinished := [name for name, match in matches.items() if not match.over.all()]:
                say(f"Stopped before the end of the games of {', '.join(unfinished)}.")
            if results and as_json:
                _show_json(results)
            elif results:
                show(f"The same games at {rules}, seed {seed}")
                _show_table(results)


def _show_json(results: "dict[str, Evaluation]") -> None:
    from tetris_ne.evaluation.compare import differences

    players = [{"name": name} | vars(result) for name, result in results.items()]
    show_json({"players": players, "differences": [vars(each) for each in differences(results)]})


def _show_table(results: "dict[str, Evaluation]") -> None:
    from rich.table import Table

    from tetris_ne.evaluation.compare import LEVEL, differences

    pairs = differences(results)
    table = Table("player", box=None, pad_edge=False)
    for heading in ("games", "mean", "95% interval", "median"):
        table.add_column(heading, justify="right")
    table.add_column("really better than")
    for name, result in results.items():
        beaten = ", ".join(pair.worse for pair in pairs if pair.better == name and pair.real)
        table.add_row(
            printable(name),
            f"{result.games:,}",
            lines(result.mean),
            "a lower bound" if result.truncated else interval(result.ci95),
            result.median_in_words,
            printable(beaten or "-"),
        )
    console().print(table)
    for pair in pairs:
        if pair.hidden_by_cap:
            show(f"{pair.better} and {pair.worse}: the cap on pieces hides the difference.")
        elif not pair.real:
            show(f"{pair.better} and {pair.worse}: the difference could be chance.")
    show(
        f"Real means p < {LEVEL} in paired t-tests, with Holm's correction for testing every pair."
    )
    cut_short = [
        f"{result.truncated:,} of {name}" for name, result in results.items() if result.truncated
    ]
    if cut_short:
        show(f"Games were cut short, so those means are lower bounds: {', '.join(cut_short)}.")
        show("'tetris-ne estimate' gives the mean of games too long to play.")
