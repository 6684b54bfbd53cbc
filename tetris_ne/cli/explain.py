"""`explain`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli.game_options import GameOptions, takes_game
from tetris_ne.display.output import show, show_json
from tetris_ne.errors import InputError


@takes_game
def explain(
    network: options.Player,
    board: Annotated[
        str,
        Argument(
            metavar="BOARD",
            help="A file with a picture in text, JSON or a fumen code; - is standard input.",
        ),
    ],
    game: GameOptions,
    piece: Annotated[str | None, Option(metavar="P", help="The piece to place, as in T.")] = None,
    coming: Annotated[
        str | None, Option("--next", metavar="P", help="The next piece, which gives a preview.")
    ] = None,
    held: Annotated[
        str | None, Option(metavar="P", help="The held piece, which gives a hold.")
    ] = None,
    move: Annotated[
        str | None, Option(metavar="ROTATION,COLUMN", help="Rate a move of your own too.")
    ] = None,
    top: Annotated[int, Option(metavar="N", help="Moves to show.")] = defaults.SHOWN_MOVES,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the moves.")] = None,
    as_json: options.Json = False,
) -> None:
    """Show the best moves on a board, and why the others lost.

    The game is the network's own, unless an option or the board's JSON says otherwise.
    """
    from tetris_ne.method.report.pictures import figure_format
    from tetris_ne.tetris.evaluation.players import tetris_player
    from tetris_ne.tetris.game.board_file import position_in
    from tetris_ne.tetris.insight.explanation import appraise
    from tetris_ne.tetris.report.explained import Explained

    named = tetris_player(network)
    if plot:
        figure_format(plot)
    turned_on = {"preview": 1 if coming else None, "hold": True if held else None}
    asked = {rule: turned_on.get(rule) if own is None else own for rule, own in game.asked.items()}
    rules = GameOptions(asked, game.as_trained).tetris_rules([named])
    size = {key: asked[key] for key in ("width", "height")}
    given = size | {"piece": piece, "next": coming, "held": held}
    position = position_in(*_read(board), rules, given)
    found = Explained(network, appraise(named.player, position, top=top, own=move))
    if as_json:
        show_json(found.document)
    else:
        show(found.text())
    if plot:
        from tetris_ne.method.report.plots import save_figure

        save_figure(found.plot(), plot)


def _read(board: str) -> tuple[str, str]:
    """Return a board's text and the name of its source. A fumen code may stand for its file."""
    from tetris_ne.files.text import MEGABYTE, decode_text, read_text, user_path
    from tetris_ne.tetris.game.fumen import holds_a_code

    if board != "-":
        return (board, "BOARD") if holds_a_code(board) else (read_text(user_path(board)), board)
    data = sys.stdin.buffer.read(MEGABYTE + 1)
    if len(data) > MEGABYTE:
        raise InputError("standard input is larger than the limit of 1 MB")
    return decode_text(data, "standard input"), "standard input"
