"""A replay in the terminal, steered by single keys."""

import contextlib
import itertools
import os
import select
import sys
import time
from collections.abc import Callable, Iterator

import numpy as np
from rich.live import Live
from rich.table import Table
from rich.text import Text

from tetris_ne.display.terminal import console
from tetris_ne.tetris.game.colours import PALETTE
from tetris_ne.tetris.game.pieces import PIECES
from tetris_ne.tetris.report import move_words as words
from tetris_ne.tetris.report.move_cells import PLACED, move_cells
from tetris_ne.tetris.report.replay import Frame

# Waits up to some seconds for a key, and gives "" if none came.
KeyReader = Callable[[float], str]
_SPEEDS = {"+": 1.5, "=": 1.5, "-": 1 / 1.5}


def _draw(frame: Frame, status: str, in_colour: bool) -> Table:
    coming = "".join(f"   {name} {PIECES[piece]}" for name, piece in frame.waiting.items())
    panel = Text()
    if frame.points is not None:
        panel.append(f"points {frame.points:,.12g}   tetris rate {frame.tetris_rate:.0%}\n")
    panel.append(f"lines {frame.lines:,}   pieces {frame.pieces:,}{coming}\n{status}\n\n")
    if rated := frame.runner_up:
        panel.append(f"The runner-up, (), {words.outcome_of(rated)}.\n", "dim")
        for reason in rated.reasons:
            panel.append(
                f"{words.amount(reason.amount):>8}", "green" if reason.amount > 0 else "red"
            )
            panel.append(f"  {words.reason_in_short(reason)}{' at *' if reason.marks else ''}\n")
    view = Table.grid(padding=(0, 2))
    view.add_row(_board(frame, in_colour), panel)
    return view


def _board(frame: Frame, in_colour: bool) -> Text:
    """Return the board, with the runner-up's cells and the marks of its learned pattern."""
    rows, width = frame.painted.shape
    kinds = is_marked = np.zeros((rows, width), int)
    if frame.runner_up:
        kinds, is_marked = move_cells(frame.runner_up, width, rows)
    board = Text()
    for (y, x), cell in np.ndenumerate(frame.painted):
        letters = "  " if in_colour else "[]" if cell else " ."
        if kinds[y, x] == PLACED:
            letters = "[)" if cell and not in_colour else "()"
        if is_marked[y, x]:
            letters = f"{letters[0]}*"
        board.append(letters, "bright_white on #" + bytes(PALETTE[cell]).hex() if in_colour else "")
        if x == width - 1:
            board.append("\n")
    return board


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
