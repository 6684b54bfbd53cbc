"""A replay in the terminal, steered by single keys."""

import contextlib
import itertools
import os
import select
import sys
import time
from collections.abc import Callable, Iterator

from rich.live import Live
from rich.table import Table
from rich.text import Text

from tetris_ne.display.terminal import console
from tetris_ne.game.colours import PALETTE
from tetris_ne.game.pieces import PIECES
from tetris_ne.report.replay import Frame

# Waits up to some seconds for a key, and gives "" if none came.
KeyReader = Callable[[float], str]
_SPEEDS = {"+": 1.5, "=": 1.5, "-": 1 / 1.5}


def _draw(frame: Frame, status: str, in_colour: bool) -> Table:
    board = Text()
    for row in frame.painted:
        for cell in row:
            colour = "on #" + bytes(PALETTE[cell]).hex()
            board.append("  " if in_colour else "[]" if cell else " .", colour if in_colour else "")
        board.append("\n")
    coming = "".join(f"   {name} {PIECES[piece]}" for name, piece in frame.waiting.items())
    panel = Text(f"lines {frame.lines:,}   pieces {frame.pieces:,}{coming}\n{status}\n\n")
    panel.append("shares against the runner-up\n", "dim")
    for reason in frame.shares:
        taps = reason.module.taps if reason.module else ""
        share = reason.share
        panel.append(f"{reason.label:<35}{taps if '/' in taps else '':<12}{share:+5.0%} ")
        panel.append("█" * round(abs(share) * 20) + "\n", "green" if share > 0 else "red")
    view = Table.grid(padding=(0, 2))
    view.add_row(board, panel)
    return view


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


def play_back(frames: Iterator[Frame], speed: float) -> Frame:
    """Show frames until they end or the viewer quits, and return the last."""
    screen = console()
    frame = next(frames)
    paused = False
    in_colour = screen.color_system is not None and not screen.no_color
    if not screen.is_terminal:
        for frame in itertools.chain([frame], frames):  # noqa: B020
            screen.print(_draw(frame, "", in_colour))
        return frame
    with _keyboard() as read_key, Live(console=screen, auto_refresh=False) as live:
        while True:
            pace = "paused" if paused else f"{speed:.3g} pieces a second"
            status = f"{pace}\n+ faster, - slower, space pause, n step, q quit"
            live.update(_draw(frame, status, in_colour), refresh=True)
            key = read_key(min(1 / speed, 60))
            speed = speed * _SPEEDS.get(key, 1)
            paused = paused ^ (key == " ")
            following = next(frames, None) if key == "n" or not (paused or key) else frame
            if key == "q" or following is None:
                return frame
            frame = following
