"""`evaluate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from tetris_ne.cli import options
from tetris_ne.cli.output import interval, lines, say, show, show_json


def evaluate(
    network: options.Player,
    games: options.Games = 100,
    height: options.Height = 20,
    pieces: options.Pieces = "standard",
    seed: options.Seed = 0,
    max_pieces: options.MaxPieces = None,
    workers: options.Workers = None,
    backend: options.Backend = "compiled",
    scheduler: options.Scheduler = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the distribution of scores.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Play whole games, and report the mean lines with an interval."""
    from tetris_ne.cli.match_view import play_with_progress
    from tetris_ne.engine.pool import open_pool
    from tetris_ne.game.rules import Rules
    from tetris_ne.report.pictures import figure_format
    from tetris_ne.report.results import new_match, summarise

    match = new_match(network, games, Rules.of(height, pieces), seed, max_pieces, backend)
    if plot:
        figure_format(plot)
    title = f"{network} at height {height}, {pieces.lower()} pieces"
    try:
        with open_pool(workers, scheduler) as pool:
            play_with_progress(match, pool)
    finally:
        result = summarise(match)
        if match.total_pieces and not match.over.all():
            counted = f"the first {result.games:,} of {games:,} games" if result else "no game"
            say(f"Stopped after {match.total_lines:,} lines in all. The result covers {counted}.")
        if result and as_json:
            show_json(vars(result))
        elif result:
            show(f"{title}, seed {seed}")
            show(f"  games   {result.games:,}")
            show(f"  mean    {lines(result.mean)} lines (95% interval {interval(result.ci95)})")
            show(f"  median  {lines(result.median)}")
            show(f"  range   {min(result.lines):,} to {max(result.lines):,}")
            show(f"  pieces  {result.pieces:,} in {result.seconds:,.1f} s")
            if result.truncated:
                show(f"  {result.truncated:,} stopped at --max-pieces: the mean is a lower bound")
    if plot and result:
        from tetris_ne.report.plots import plot_histogram

        cut = f", {result.truncated:,} cut short" if result.truncated else ""
        heading = f"{title}: {result.games:,} games{cut}"
        plot_histogram(result.lines, plot, heading, ("lines cleared", "games"), result.ci95)
