"""`estimate`."""

from typing import Annotated

from typer import Option

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli.game_options import GameOptions, takes_game
from tetris_ne.display.output import show, show_json
from tetris_ne.display.progress import ProgressBar
from tetris_ne.display.terminal import say
from tetris_ne.display.words import interval, rounded

_WIDEST_RELIABLE = 2.5  # the ratio of an interval's ends


@takes_game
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
    from tetris_ne.tetris.evaluation.players import tetris_player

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
