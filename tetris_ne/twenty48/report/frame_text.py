"""One move of a replay, in the terminal."""

from rich.table import Table
from rich.text import Text

from tetris_ne.twenty48.report.colours import BY_LEVEL
from tetris_ne.twenty48.report.replay import Frame

_LETTERS = 7


def frame_text(frame: Frame, status: str, in_colour: bool) -> Table:
    """Return the board beside the totals and some lines of `status`. The new tile has a star."""
    board = Text()
    for levels, are_new in zip(frame.levels.tolist(), frame.is_new, strict=True):
        for level, is_new in zip(levels, are_new, strict=True):
            tile = f"{2**level}{'*' if is_new else ' '}" if level else ". "
            style = f"black on #{bytes(BY_LEVEL[level]).hex()}" if in_colour else ""
            board.append(tile.rjust(_LETTERS), style)
        board.append("\n")
    totals = f"points {frame.points:,}   moves {frame.moves:,}   {frame.direction}"
    view = Table.grid(padding=(0, 2))
    view.add_row(board, Text(f"{totals}\n{status}"))
    return view
