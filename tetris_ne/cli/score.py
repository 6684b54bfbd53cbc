"""`score`."""

import io
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument

from tetris_ne.cli import options
from tetris_ne.cli.output import show_json
from tetris_ne.errors import InputError


def score(
    network: options.Player,
    positions: Annotated[
        str, Argument(metavar="POSITIONS.jsonl", help="A position per line; - is standard input.")
    ],
    backend: options.Backend = "compiled",
) -> None:
    """Score every placement of given positions."""
    from tetris_ne.engine.scorer import Scorer
    from tetris_ne.game.positions import read_positions
    from tetris_ne.network.network import load_player

    player = load_player(network)
    try:
        stream = io.BufferedReader(
            io.FileIO(sys.stdin.fileno() if positions == "-" else Path(positions))
        )
    except OSError as error:
        raise InputError(f"cannot read {positions}: {error.strerror}") from None
    with stream:
        scorer = Scorer(player, backend)
        for position in read_positions(stream, "standard input" if positions == "-" else positions):
            show_json(scorer.describe(position))
