"""`score`, `explain` and `bot`: what does a player make of a position?"""

import gc
import importlib
import io
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli.options import GameOptions
from tetris_ne.errors import InputError, one_of
from tetris_ne.support.terminal import show, show_json
from tetris_ne.support.text import MEGABYTE, plain, read_text, user_path

_MOST_BYTES = 1024 * MEGABYTE
_PROTOCOLS = ("tbp", "netris")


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
    from tetris_ne.games.tetris.evaluation.players import tetris_player
    from tetris_ne.games.tetris.play.backends import backend_named
    from tetris_ne.games.tetris.play.scorer import scorer_in
    from tetris_ne.games.tetris.reading.positions import read_positions

    named = tetris_player(network)
    rules = game.tetris_rules([named])
    backend_named(backend)  # which is checked before any position is waited for
    lines: Iterable[str]
    if positions == "-":
        lines = (plain(line.decode(errors="replace")) for line in sys.stdin.buffer)
    else:
        lines = io.StringIO(read_text(user_path(positions), _MOST_BYTES))
    for position in read_positions(
        lines, "standard input" if positions == "-" else positions, rules
    ):
        show_json(scorer_in(named.player, position, backend).describe(position))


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
        str | None, Option(metavar="ROTATION,COLUMN[,ROW]", help="Rate a move of your own too.")
    ] = None,
    level: options.Level = None,
    top: Annotated[int, Option(metavar="N", help="Moves to show.")] = defaults.SHOWN_MOVES,
    sentences: Annotated[
        bool, Option("--sentences", help="Say what the module of a learned pattern counts.")
    ] = False,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the moves.")] = None,
    as_json: options.Json = False,
) -> None:
    """Show the best moves on a board, and why the others lost.

    The game is the network's own, unless an option or the board's JSON says otherwise.
    """
    from tetris_ne.games.tetris.evaluation.players import tetris_player
    from tetris_ne.games.tetris.insight.explanation import appraise
    from tetris_ne.games.tetris.reading.positions import position_in
    from tetris_ne.games.tetris.report.explained import Explained
    from tetris_ne.games.tetris.rules.speeds import lines_of
    from tetris_ne.support.writing import figure_format

    named = tetris_player(network)
    if plot:
        figure_format(plot)
    turned_on = {"preview": 1 if coming else None, "hold": True if held else None}
    asked = {rule: turned_on.get(rule) if own is None else own for rule, own in game.asked.items()}
    rules = GameOptions(asked, game.as_trained).tetris_rules([named])
    size = {key: asked[key] for key in ("width", "height")}
    given = size | {"piece": piece, "next": coming, "held": held, "lines": lines_of(level, rules)}
    position = position_in(*_read(board), rules, given)
    found = Explained(network, appraise(named.player, position, top=top, own=move))
    if as_json:
        show_json(found.document)
    else:
        show(found.text(sentences))
    if plot:
        from tetris_ne.report.plots import save_figure

        save_figure(found.plot(), plot)


def _read(board: str) -> tuple[str, str]:
    """Return a board's text and the name of its source. A fumen code may stand for its file."""
    from tetris_ne.games.tetris.reading.fumen import holds_a_code
    from tetris_ne.support.text import MEGABYTE, decode_text, read_text, user_path

    if board != "-":
        return (board, "BOARD") if holds_a_code(board) else (read_text(user_path(board)), board)
    data = sys.stdin.buffer.read(MEGABYTE + 1)
    if len(data) > MEGABYTE:
        raise InputError("standard input is larger than the limit of 1 MB")
    return decode_text(data, "standard input"), "standard input"


def bot(
    network: Annotated[
        str, Argument(metavar="[NETWORK]", help="A network, a baseline or a file of weights.")
    ] = "best-10x20",
    protocol: Annotated[
        str, Option(metavar="P", help="tbp, the Tetris Bot Protocol, or netris.")
    ] = "tbp",
    lookahead: Annotated[
        int, Option(metavar="K", help="Where the game shows no next piece, look past K moves.")
    ] = 0,
) -> None:
    """Play another program's game, on standard input and output.

    The bot makes straight drops, and does no spins. By default it plays to survive, and with
    best-marathon it stacks for tetrises. To watch it: netris -r "tetris-ne bot --protocol netris"
    """
    from tetris_ne.games.tetris.bots.adviser import Adviser
    from tetris_ne.games.tetris.evaluation.players import tetris_player

    module = importlib.import_module(
        f"tetris_ne.games.tetris.bots.{one_of('protocol', protocol, _PROTOCOLS)}"
    )
    adviser = Adviser(tetris_player(network).player, lookahead)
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
