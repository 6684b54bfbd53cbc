"""A replay in the terminal, steered by single keys."""

import contextlib
import itertools
import os
import select
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from rich.live import Live

from tetris_ne.display.terminal import console
from tetris_ne.method.games import game_of
from tetris_ne.method.interface import Rules

# Waits up to some seconds for a key, and gives "" if none came.
KeyReader = Callable[[float], str]
_SPEEDS = {"+": 1.5, "=": 1.5, "-": 1 / 1.5}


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


def play_back(frames: Iterator[Any], rules: Rules, speed: float) -> Any:
    """Show frames until they end or the viewer quits, and return the last."""
    views = game_of(rules).views
    screen = console()
    frame = next(frames)
    paused = False
    in_colour = screen.color_system is not None and not screen.no_color
    if not screen.is_terminal:
        for frame in itertools.chain([frame], frames):  # noqa: B020
            screen.print(views.drawn(frame, "", in_colour))
        return frame
    with _keyboard() as read_key, Live(console=screen, auto_refresh=False) as live:
        while True:
            pace = "paused" if paused else f"{speed:.3g} {rules.turn_noun}s a second"
            status = f"{pace}\n+ faster, - slower, space pause, n step, q quit"
            live.update(views.drawn(frame, status, in_colour), refresh=True)
            key = read_key(min(1 / speed, 60))
            speed = speed * _SPEEDS.get(key, 1)
            paused = paused ^ (key == " ")
            following = next(frames, None) if key == "n" or not (paused or key) else frame
            if key == "q" or following is None:
                return frame
            frame = following
