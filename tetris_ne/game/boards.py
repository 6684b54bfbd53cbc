"""What a placement does to one board, in plain Python.

A board is a tuple of rows from the bottom up, without the empty rows on top. Bit x of a row is
column x.
"""

from dataclasses import dataclass

from tetris_ne.game.pieces import FULL_ROW, Placement

Board = tuple[int, ...]


@dataclass(frozen=True)
class Drop:
    """What a placement that is not fatal does to a board."""

    piece: Board  # s′ − s
    locked: Board  # s′
    after: Board  # s″
    lines: int


def landing_row(board: Board, placement: Placement) -> int:
    """The row in which the bottom of the piece comes to rest."""
    rows = [row << placement.column for row in placement.shape.rows]
    for y in range(len(board) - 1, -1, -1):
        for row, below in zip(rows, board[y:], strict=False):
            if row & below:
                return y + 1
    return 0


def drop(board: Board, placement: Placement, height: int) -> Drop | None:
    """The boards after a placement, or None if it is fatal."""
    y = landing_row(board, placement)
    piece = (0,) * y + tuple(row << placement.column for row in placement.shape.rows)
    if len(piece) > height:
        return None
    locked = list(board) + [0] * (len(piece) - len(board))
    for index in range(y, len(piece)):
        locked[index] |= piece[index]
    after = trimmed(tuple(row for row in locked if row != FULL_ROW))
    return Drop(piece, tuple(locked), after, locked.count(FULL_ROW))


def trimmed(rows: Board) -> Board:
    while rows and not rows[-1]:
        rows = rows[:-1]
    return rows
