"""`watch`: a replay in the terminal, steered by single keys, or as a GIF."""

import contextlib
import itertools
import os
import select
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli.options import GameOptions
from tetris_ne.errors import InputError, whole_number
from tetris_ne.support.terminal import console, show

_UNATTENDED_PIECES = 200
_MOST_GIF_PIECES = 2000
# Waits up to some seconds for a key, and gives "" if none came.
KeyReader = Callable[[float], str]
_SPEEDS = {"+": 1.5, "=": 1.5, "-": 1 / 1.5}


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
    from tetris_ne.evaluation.players import load_player
    from tetris_ne.game import game_of
    from tetris_ne.support.seeds import checked_seed
    from tetris_ne.support.writing import figure_format

    if not speed > 0:
        raise InputError(f"speed must be above 0, not {speed}")
    if max_pieces is not None:
        whole_number("max-pieces", max_pieces, 1, _MOST_GIF_PIECES if gif else 10**18)
    elif gif or not sys.stdout.isatty():
        max_pieces = _UNATTENDED_PIECES
    named = load_player(network)
    rules = game.rules([named])
    whole_game = game_of(rules).frames(named.player_for(rules), rules, checked_seed(seed))
    frames = itertools.islice(whole_game, max_pieces)
    if gif:
        from tetris_ne.report.gif import write_gif

        figure_format(gif, ("gif",))
        write_gif((frame.picture() for frame in frames), gif, speed)
        show(f"Wrote {gif}")
    else:
        show(str(play_back(frames, rules, speed)))


@contextlib.contextmanager
def _keyboard() -> Iterator[KeyReader]:
    def no_keys(seconds: float) -> str:
        time.sleep(seconds)
        return ""

    def read_key(seconds: float) -> str:
        ready, _, _ = select.select([sys.stdin], [], [], seconds)
        return os.read(sys.stdin.fileno(), 1).decode(errors="ignore") if ready else ""

    if sys.platform == "win32" or not sys.stdin.isatty():
        yield no_keys
        return
    import termios
    import tty

    saved = termios.tcgetattr(sys.stdin)
    tty.setcbreak(sys.stdin)
    try:
        yield read_key
    finally:
        termios.tcsetattr(sys.stdin, termios.TCSADRAIN, saved)


def play_back(frames: Iterator[Any], rules: Any, speed: float) -> Any:
    """Show frames until they end or the viewer quits, and return the last."""
    from rich.live import Live

    screen = console()
    frame = next(frames)
    paused = False
    in_colour = screen.color_system is not None and not screen.no_color
    if not screen.is_terminal:
        for frame in itertools.chain([frame], frames):  # noqa: B020
            screen.print(frame.in_a_terminal("", in_colour))
        return frame
    with _keyboard() as read_key, Live(console=screen, auto_refresh=False) as live:
        while True:
            pace = "paused" if paused else f"{speed:.3g} {rules.turn_noun}s a second"
            status = f"{pace}\n+ faster, - slower, space pause, n step, q quit"
            live.update(frame.in_a_terminal(status, in_colour), refresh=True)
            key = read_key(min(1 / speed, 60))
            speed = speed * _SPEEDS.get(key, 1)
            paused = paused ^ (key == " ")
            following = next(frames, None) if key == "n" or not (paused or key) else frame
            if key == "q" or following is None:
                return frame
            frame = following
