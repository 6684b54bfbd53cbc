"""`score`."""

import io
import sys
from collections.abc import Iterable
from typing import Annotated

from typer import Argument

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli.game_options import GameOptions, takes_game
from tetris_ne.display.output import show_json
from tetris_ne.files.text import MEGABYTE, plain, read_text, user_path

_MOST_BYTES = 1024 * MEGABYTE


@takes_game
def score(
    network: options.Player,
    positions: Annotated[
        str, Argument(metavar="POSITIONS.jsonl", help="A position per line; - is standard input.")
    ],
    game: GameOptions,
    backend: options.Backend = defaults.BACKEND,
) -> None:
    """Score every placement of given positions.

    The game is the network's own, unless an option or a position's size says otherwise.
    """
    from tetris_ne.tetris.engine.backends import backend_named
    from tetris_ne.tetris.evaluation.players import tetris_player
    from tetris_ne.tetris.evaluation.scorer import Scorer
    from tetris_ne.tetris.game.positions import read_positions

    named = tetris_player(network)
    rules = game.tetris_rules([named])
    scorer = Scorer(named.player, backend_named(backend))
    lines: Iterable[str]
    if positions == "-":
        lines = (plain(line.decode(errors="replace")) for line in sys.stdin.buffer)
    else:
        lines = io.StringIO(read_text(user_path(positions), _MOST_BYTES))
    for position in read_positions(
        lines, "standard input" if positions == "-" else positions, rules
    ):
        show_json(scorer.describe(position))
