"""`evaluate`, `estimate`, `compare` and `solve`: how good is a player?"""

import contextlib
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli.options import GameOptions
from tetris_ne.support.terminal import ProgressBar, say, show, show_json
from tetris_ne.support.words import duration, interval, rounded

if TYPE_CHECKING:
    from tetris_ne.evaluation.compare import Comparison
    from tetris_ne.evaluation.evaluate import Evaluation
    from tetris_ne.evaluation.match_file import MatchFile
    from tetris_ne.evaluation.matches import Match

_WIDEST_RELIABLE = 2.5  # the ratio of an interval's ends
_FORECAST_AFTER_SECONDS = 2
_LONG_SECONDS = 600
_ESTIMATE = "'tetris-ne estimate' gives the mean in a minute, and --max-pieces cuts games short."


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
    from tetris_ne.api.playing import match_of
    from tetris_ne.evaluation.evaluate import keys_of
    from tetris_ne.evaluation.players import load_player
    from tetris_ne.game import game_of
    from tetris_ne.support.pool import open_pool
    from tetris_ne.support.writing import figure_format

    named = load_player(network)
    rules = game.rules([named])
    match = match_of(named, rules, games, seed, max_pieces, backend)
    if plot:
        figure_format(plot)
    title = f"{network} at {rules}"
    result = None
    with game_of(rules).match_file(out, match) if out else contextlib.nullcontext() as file:
        try:
            with open_pool(workers, scheduler) as pool:
                play_with_progress(match, pool, file=file)
        finally:
            result = match.summary()
            if match.total_moves and not match.over.all():
                counted = f"the first {result.games:,} of {games:,} games" if result else "no game"
                say(f"Stopped after {match.so_far()}. The result covers {counted}.")
                if out:
                    say(f"The same command continues from {out}.")
            if result and as_json:
                show_json(keys_of(result))
            elif result:
                _show(f"{title}, seed {seed}", result, match)
    if plot and result:
        from tetris_ne.report.plots import plot_histogram

        cut = f", {result.truncated:,} cut short" if result.truncated else ""
        heading = f"{title}: {result.games:,} games{cut}"
        ends = None if cut else result.ci95
        measure = rules.unit
        plot_histogram(result.scores, plot, heading, (measure, "games"), ends)


def _show(title: str, result: "Evaluation", match: "Match") -> None:
    rules = match.rules
    scores = result.scores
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
    show(f"  median  {result._cells()['median']}")
    beyond = " or more" if result.truncated else ""
    show(f"  range   {min(scores):,.12g} to {max(scores):,.12g}{beyond}")
    for heading, remark in result._remarks(rules).items():
        show(f"  {heading:<8}{remark}")
    show(f"  {rules.turn_noun + 's':<8}{result.pieces:,} in {result.seconds:,.1f} s")
    if rules.caveat:
        show(rules.caveat)


def estimate(
    network: options.Player,
    game: GameOptions,
    seconds: Annotated[
        float, Option(metavar="T", help="About how long to play.")
    ] = defaults.ESTIMATE_SECONDS,
    seed: options.Seed = defaults.SEED,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Estimate games too long to play.

    The game is the network's own, unless an option says otherwise.
    """
    from tetris_ne.api import playing
    from tetris_ne.games.tetris.evaluation.players import tetris_player

    rules = game.tetris_rules([tetris_player(network)])
    with ProgressBar("seconds", seconds) as bar:
        result = playing.estimate(
            network,
            **game.asked,
            seconds=seconds,
            seed=seed,
            workers=workers,
            on_progress=bar.update,
        )
    if result.lower_bound:
        say(
            "warning: too few games came near their end for a mean. They may be practically "
            "endless; more --seconds or a lower --height will tell"
        )
    elif result.ci95[1] > _WIDEST_RELIABLE * result.ci95[0]:
        say("warning: an interval this wide is itself unreliable; give it more --seconds")
    if as_json:
        show_json(vars(result))
    else:
        show(f"{network} at {rules}, seed {seed}")
        ends = "a lower bound" if result.lower_bound else f"95% interval {interval(result.ci95)}"
        mean = rounded(result.mean)
        if result.lower_bound:
            mean = f"at least {mean}"
        show(f"  estimated mean  {mean} lines ({ends})")
        show(f"  by splitting, from {result.pieces:,} pieces")


def compare(
    networks: Annotated[list[str], Argument(metavar="NETWORK...", help="Networks or baselines.")],
    game: GameOptions,
    games: options.Games = defaults.COMPARED_GAMES,
    seed: options.Seed = defaults.SEED,
    max_pieces: options.MaxPieces = None,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Test which players really are better.

    All play the same games. Those are the networks' own, or else 10 high with standard pieces.
    """
    from tetris_ne.api.playing import match_of
    from tetris_ne.evaluation.compare import comparison_of, table_of
    from tetris_ne.evaluation.players import load_player
    from tetris_ne.support.pool import open_pool

    players = [load_player(name) for name in networks]
    rules = game.rules(players, is_comparison=True)
    matches = {each.name: match_of(each, rules, games, seed, max_pieces) for each in players}
    with open_pool(workers) as pool:
        try:
            for name, match in matches.items():
                play_with_progress(match, pool, f"games of {name}")
        finally:
            found = [(name, result) for name in matches if (result := matches[name].summary())]
            comparison = comparison_of(dict(found), rules)
            if unfinished := [name for name, match in matches.items() if not match.over.all()]:
                say(f"Stopped before the end of the games of {', '.join(unfinished)}.")
            if found and as_json:
                _show_json(comparison)
            elif found:
                show(f"The same games at {rules}, seed {seed}")
                table_of(comparison).print()


def _show_json(comparison: "Comparison") -> None:
    from tetris_ne.evaluation.evaluate import keys_of

    players = [{"name": name} | keys_of(result) for name, result in comparison.players.items()]
    show_json({"players": players, "differences": list(map(vars, comparison.differences))})


def solve(
    networks: Annotated[
        list[str] | None,
        Argument(metavar="NETWORK", help="Players to measure against perfect play."),
    ] = None,
    *,
    game: GameOptions,
    as_json: options.Json = False,
) -> None:
    """Find the exact mean of perfect play on a small board.

    Give the size, as in --width 4 --height 5. Each player gets its own exact mean, and its share.
    """
    from tetris_ne.evaluation.players import load_player
    from tetris_ne.games.tetris.exact.solving import solve_game, table_of

    named = [load_player(name) for name in networks or ()]
    rules = game.tetris_rules(named)
    solution = solve_game(rules, {each.name: each.player_for(rules) for each in named})
    if as_json:
        show_json(vars(solution))
    else:
        show(f"Exact means at {rules}")
        table_of(solution).print()


def play_with_progress(
    match: "Match", pool: Any, label: str = "games", file: "MatchFile | None" = None
) -> None:
    """Play a match under a progress bar, keep it saved in any `file`, and warn of a long wait."""
    is_forecast_due = True

    def on_progress(_: object) -> None:
        nonlocal is_forecast_due
        bar.update(match.ended, match.so_far())
        if file:
            file.save_if_due()
        games_left = len(match.over) - match.ended
        if is_forecast_due and match.seconds > _FORECAST_AFTER_SECONDS and match.total_moves:
            is_forecast_due = False
            moves_left = games_left * min(match.guessed_length(pool), match.stop or math.inf)
            if (seconds := moves_left * match.seconds / match.total_moves) > _LONG_SECONDS:
                advice = _ESTIMATE if match.rules.has_an_estimate else "Play fewer --games."
                say(f"This will take long: very roughly {duration(seconds)}. {advice}")

    with ProgressBar(label, len(match.over), match.ended) as bar:
        match.play(pool, on_progress)
