"""A player's order of preference on the board of a real game, which may be over 20 rows tall."""

import functools
import operator
from typing import Any

import numpy as np

from tetris_ne.games.tetris.play.backends import Player, backend_of
from tetris_ne.games.tetris.play.scorer import Scorer
from tetris_ne.games.tetris.play.stepped import Outlook, in_order
from tetris_ne.games.tetris.play.stretches import at_lines
from tetris_ne.games.tetris.reading.positions import Position
from tetris_ne.games.tetris.rules.afterstates import Board
from tetris_ne.games.tetris.rules.pieces import (
    FULL_ROW,
    MAX_PLACEMENTS,
    NO_PIECE,
    PLACEMENTS,
    ROWS,
    WIDTH,
    Placement,
)
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.turn import after_swapping
from tetris_ne.support.arrays import Array

# The (x, y) of a piece's cells, with y up from the floor.
Cells = frozenset[tuple[int, int]]
_TALLEST_PIECE = 4
_ALONE = Rules(hold=True)
_WITH_PAIRS = Rules(preview=1, hold=True)


def shifted(cells: Cells, right: int = 0, up: int = 0) -> Cells:
    """Return the cells after a move."""
    return frozenset((x + right, y + up) for x, y in cells)


def left_edge(cells: Cells) -> int:
    """Return the leftmost column of the cells."""
    return min(x for x, _ in cells)


def bottom(cells: Cells) -> int:
    """Return the lowest row of the cells."""
    return min(y for _, y in cells)


def footprint(cells: Cells) -> Cells:
    """Return the cells as they would lie on the floor, which tells a placement from all others."""
    return shifted(cells, up=-bottom(cells))


def is_free(board: Board, cells: Cells) -> bool:
    """Tell whether the cells are between the walls, above the floor, and empty."""
    if not all(0 <= x < WIDTH and y >= 0 for x, y in cells):
        return False
    return not any(y < len(board) and board[y] >> x & 1 for x, y in cells)


def fall(board: Board, cells: Cells) -> int:
    """Return how many rows a hard drop takes the cells down."""
    rows = max(bottom(cells) - len(board), 0)  # nothing is in the way above the stack
    while is_free(board, shifted(cells, up=-rows - 1)):
        rows += 1
    return rows


def above_solid_rows(board: Board) -> Board:
    """Return the part of a board that can be played: a full row that stayed is a floor."""
    floor = max((y + 1 for y, row in enumerate(board) if row == FULL_ROW), default=0)
    return board[floor:]


def _footprint_of(placement: Placement) -> Cells:
    rows = enumerate(placement.shape.rows)
    cells = frozenset((x, y) for y, row in rows for x in range(WIDTH) if row >> x & 1)
    return shifted(cells, right=placement.column)


# By piece, and then by slot.
FOOTPRINTS = tuple(tuple(map(_footprint_of, placements)) for placements in PLACEMENTS)


class Adviser:
    """A ranking of placements as the player would make it in the simulator."""

    def __init__(self, player: Player, lookahead: int = 0) -> None:
        player = at_lines(player, 0)
        self._scorer = Scorer(player, backend_of(player))
        self._backend: Any = backend_of(player)([player])
        self._with_no_preview = _ALONE.changed(lookahead=lookahead)

    def warm_up(self) -> None:
        """Compile or load the kernels, so that no later answer waits for them."""
        self.ranked((), piece=0, known=0)

    def ranked(
        self, board: Board, piece: int, known: int = NO_PIECE, held: int = NO_PIECE
    ) -> list[Cells]:
        """Return the footprints of all placements, best first.

        `known` is the next piece. A swap for a piece that cannot be seen is left out, since it
        names no placement.
        """
        footprints: list[Cells] = []
        for view in _views(above_solid_rows(board)):
            rules = self._with_no_preview if known == NO_PIECE else _ALONE
            position = Position.on(view, rules, piece=piece, next=known, held=held)
            options = self._scorer.options(position)
            if known != NO_PIECE:
                self._look_ahead(options, position.games)
            pieces = position.playable_pieces
            for move in in_order(options):
                swaps, slot = divmod(move, MAX_PLACEMENTS)
                footprints.append(FOOTPRINTS[pieces[swaps]][slot])
        return list(dict.fromkeys(footprints))

    def _look_ahead(self, options: Array, games: Array) -> None:
        """Score OPTION [move] as pairs. The kernel does that five times as fast as NumPy."""
        hands = games, after_swapping(games)
        pairs = np.concatenate([self._backend.pair_scores(hand, _WITH_PAIRS) for hand in hands])
        fits = options["outlook"] != Outlook.FATAL
        has_pair = fits & np.isfinite(pairs)
        options["outlook"][fits & ~has_pair] = Outlook.NO_ROOM
        options["score"][has_pair] = pairs[has_pair]


def _views(board: Board) -> list[Board]:
    """Return boards of at most 20 rows that stand for a real one, the more faithful first.

    In the lowest 20 rows, a column that rises higher is shown as closed. Placements that do not fit
    there are judged on the top of the stack, where all fit.
    """
    hidden_rows = len(board) + _TALLEST_PIECE - ROWS
    if hidden_rows <= 0:
        return [board]
    closed_columns = functools.reduce(operator.or_, board[ROWS - 1 :], 0)
    lowest = (*board[: ROWS - 1], closed_columns)
    # A full row closes every column, and is more than the simulator can hold.
    views = [lowest] if closed_columns != FULL_ROW else []
    return [*views, board[hidden_rows:]]
