"""`page`."""

import webbrowser
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tetris_ne import defaults
from tetris_ne.cli.game_options import GameOptions, takes_game
from tetris_ne.display.output import show
from tetris_ne.display.terminal import say


@takes_game
def page(
    networks: Annotated[
        list[str],
        Argument(metavar="NETWORK...", help="Shipped names, network files or run folders."),
    ],
    game: GameOptions,
    out: Annotated[Path, Option(metavar="FILE", help="The HTML file.")] = Path(defaults.PAGE),
    opens: Annotated[bool, Option("--open", help="Open it in your browser.")] = False,
) -> None:
    """Write a web page to watch, ask and play against.

    It is one file, and needs no server. The game is the first network's own, unless an option says
    otherwise.
    """
    from tetris_ne.api import showing

    written = showing.page(networks, out=out, as_trained=game.as_trained, **game.asked)
    show(f"Wrote {written}")
    if opens and not webbrowser.open(written.absolute().as_uri()):
        say("warning: no browser was found, so open the file yourself")
