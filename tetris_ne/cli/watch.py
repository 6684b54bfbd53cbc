"""`watch`."""

import itertools
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli.game_options import GameOptions, takes_game
from tetris_ne.display.output import show
from tetris_ne.errors import InputError, whole_number

_UNATTENDED_PIECES = 200
_MOST_GIF_PIECES = 2000


@takes_game
def watch(
    network: options.Player,
    game: GameOptions,
    seed: options.Seed = defaults.SEED,
    speed: Annotated[float, Option(metavar="N", help="Pieces a second.")] = 6,
    max_pieces: Annotated[
        int | None,
        Option(metavar="N", help="Stop after N pieces. 200 by default for a GIF or a pipe."),
    ] = None,
    gif: Annotated[Path | None, Option(metavar="FILE", help="Record a GIF instead.")] = None,
) -> None:
    """Watch a game, or record it.

    The game is the network's own, unless an option says otherwise. Keys: + and - for speed, space
    to pause, n to step, q to quit.
    """
    from tetris_ne.method.evaluation.players import load_player
    from tetris_ne.method.games import game_of
    from tetris_ne.method.report.pictures import figure_format
    from tetris_ne.seeds import checked_seed

    if not speed > 0:
        raise InputError(f"speed must be above 0, not {speed}")
    if max_pieces is not None:
        whole_number("max-pieces", max_pieces, 1, _MOST_GIF_PIECES if gif else 10**18)
    elif gif or not sys.stdout.isatty():
        max_pieces = _UNATTENDED_PIECES
    named = load_player(network)
    rules = game.rules([named])
    views = game_of(rules).views
    whole_game = views.frames(named.player_for(rules), rules, checked_seed(seed))
    frames = itertools.islice(whole_game, max_pieces)
    if gif:
        from tetris_ne.method.report.gif import write_gif

        figure_format(gif, ("gif",))
        write_gif(views.pictures(frames), gif, speed)
        show(f"Wrote {gif}")
    else:
        from tetris_ne.cli.game_view import play_back

        show(views.outcome(play_back(frames, rules, speed)))
