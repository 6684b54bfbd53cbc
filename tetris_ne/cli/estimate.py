"""`estimate`."""

from typing import Annotated

from typer import Option

from tetris_ne.cli import options
from tetris_ne.cli.output import ProgressBar, interval, lines, say, show, show_json


def estimate(
    network: options.Player,
    height: options.Height = 20,
    pieces: options.Pieces = "standard",
    seconds: Annotated[float, Option(metavar="T", help="About how long to play.")] = 60,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Estimate the mean lines of games too long to play."""
    from tetris_ne.report import results

    with ProgressBar("seconds", seconds) as bar:
        result = results.estimate(
            network,
            height=height,
            pieces=pieces,
            seconds=seconds,
            seed=seed,
            workers=workers,
            on_progress=bar.update,
        )
    if result.ci95[1] > 2.5 * result.ci95[0]:
        say("warning: an interval this wide is itself unreliable; give it more --seconds")
    if as_json:
        show_json(vars(result))
    else:
        show(f"{network} at height {height}, {pieces.lower()} pieces, seed {seed}")
        show(f"  estimated mean  {lines(result.mean)} lines (95% interval {interval(result.ci95)})")
        show(f"  by splitting, from {result.pieces:,} pieces")
