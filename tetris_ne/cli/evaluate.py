"""`evaluate`."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli.game_options import GameOptions, takes_game
from tetris_ne.display.output import show, show_json
from tetris_ne.display.terminal import say
from tetris_ne.display.words import interval, rounded

if TYPE_CHECKING:
    from tetris_ne.method.evaluation.evaluate import Evaluation
    from tetris_ne.method.evaluation.matches import Match


@takes_game
def evaluate(
    network: options.Player,
    game: GameOptions,
    games: options.Games = defaults.GAMES,
    seed: options.Seed = defaults.SEED,
    max_pieces: options.MaxPieces = None,
    workers: options.Workers = None,
    backend: options.Backend = defaults.BACKEND,
    scheduler: options.Scheduler = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Save the games as they go, and continue from it.")
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the distribution of scores.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Play whole games, and report the mean lines, or with --scoring the mean points.

    The game is the network's own, unless an option says otherwise. In a game that `solve` takes,
    the player may be optimal.
    """
    from tetris_ne.cli.match_view import play_with_progress
    from tetris_ne.method.evaluation.evaluate import keys_of, new_match, scores_of, summarise
    from tetris_ne.method.evaluation.players import load_player
    from tetris_ne.method.games import game_of
    from tetris_ne.method.report.pictures import figure_format
    from tetris_ne.workers.opening import open_pool

    named = load_player(network)
    rules = game.rules([named])
    match = new_match(
        named.player_for(rules),
        rules,
        games=games,
        seed=seed,
        max_pieces=max_pieces,
        backend=backend,
    )
    if plot:
        figure_format(plot)
    title = f"{network} at {rules}"
    result = None
    with game_of(rules).arena.match_file(out, match) if out else contextlib.nullcontext() as file:
        try:
            with open_pool(workers, scheduler) as pool:
                play_with_progress(match, pool, file=file)
        finally:
            result = summarise(match)
            if match.total_pieces and not match.over.all():
                counted = f"the first {result.games:,} of {games:,} games" if result else "no game"
                say(f"Stopped after {match.so_far()}. The result covers {counted}.")
                if out:
                    say(f"The same command continues from {out}.")
            if result and as_json:
                show_json(keys_of(result))
            elif result:
                _show(f"{title}, seed {seed}", result, match)
    if plot and result:
        from tetris_ne.method.report.plots import plot_histogram

        cut = f", {result.truncated:,} cut short" if result.truncated else ""
        heading = f"{title}: {result.games:,} games{cut}"
        ends = None if cut else result.ci95
        measure = rules.unit
        plot_histogram(scores_of(result), plot, heading, (measure, "games"), ends)


def _show(title: str, result: "Evaluation", match: "Match") -> None:
    from tetris_ne.method.evaluation.evaluate import scores_of

    rules = match.rules
    scores = scores_of(result)
    show(title)
    show(f"  games   {result.games:,}")
    if result.truncated:
        cause = f"{result.truncated:,} were cut short"
        show(
            f"  mean    at least {rounded(result.mean)} {rules.unit}: a lower bound, since {cause}"
        )
    else:
        show(
            f"  mean    {rounded(result.mean)} {rules.unit} (95% interval {interval(result.ci95)})"
        )
    show(f"  median  {result.median_in_words}")
    beyond = " or more" if result.truncated else ""
    show(f"  range   {min(scores):,.12g} to {max(scores):,.12g}{beyond}")
    for heading, remark in match.remarks(vars(result)).items():
        show(f"  {heading:<8}{remark}")
    show(f"  {rules.turn_noun + 's':<8}{result.pieces:,} in {result.seconds:,.1f} s")
    if rules.caveat:
        show(rules.caveat)
