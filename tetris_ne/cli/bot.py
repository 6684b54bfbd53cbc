"""`bot`."""

import gc
import importlib
import os
import sys
from collections.abc import Iterator
from typing import Annotated

from typer import Argument, Option

from tetris_ne.errors import one_of

_PROTOCOLS = ("tbp", "netris")


def bot(
    network: Annotated[
        str, Argument(metavar="[NETWORK]", help="A network, a baseline or a file of weights.")
    ] = "best-10x20",
    protocol: Annotated[
        str, Option(metavar="P", help="tbp, the Tetris Bot Protocol, or netris.")
    ] = "tbp",
) -> None:
    """Play another program's game, on standard input and output.

    The bot makes straight drops, and does no spins. By default it plays to survive, and with
    best-marathon it stacks for tetrises. To watch it: netris -r "tetris-ne bot --protocol netris"
    """
    from tetris_ne.tetris.bots.adviser import Adviser
    from tetris_ne.tetris.evaluation.players import tetris_player

    module = importlib.import_module(
        f"tetris_ne.tetris.bots.{one_of('protocol', protocol, _PROTOCOLS)}"
    )
    adviser = Adviser(tetris_player(network).player)
    try:
        for line in module.converse(adviser, _input_lines()):
            print(line, flush=True)
    except BrokenPipeError:
        # The game has gone. Python would complain of the unsent line as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _input_lines() -> Iterator[str]:
    gc.freeze()  # or a search of the libraries' objects for cycles would now and then delay a reply
    for line in sys.stdin.buffer:
        yield line.decode("utf-8-sig", errors="replace")
