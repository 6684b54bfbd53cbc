"""One move of a replay, in the terminal."""

import numpy as np
from rich.table import Table
from rich.text import Text

from tetris_ne.tetris.game.colours import PALETTE
from tetris_ne.tetris.game.pieces import PIECES
from tetris_ne.tetris.report import move_words as words
from tetris_ne.tetris.report.move_cells import PLACED, move_cells
from tetris_ne.tetris.report.replay import Frame


def frame_text(frame: Frame, status: str, in_colour: bool) -> Table:
    """Return the board beside the totals, some lines of `status`, and the reasons for the move."""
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
