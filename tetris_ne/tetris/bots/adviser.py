"""A player's order of preference among all placements, on the board of a real game."""

import functools
import operator

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.tetris.bots.playfield import FOOTPRINTS, Cells, above_solid_rows
from tetris_ne.tetris.engine.backend import Player
from tetris_ne.tetris.engine.compiled.backend import CompiledBackend
from tetris_ne.tetris.engine.stepped.options import Outlook, in_order
from tetris_ne.tetris.evaluation.scorer import Scorer
from tetris_ne.tetris.game.batch import Board
from tetris_ne.tetris.game.pieces import FULL_ROW, MAX_PLACEMENTS, NO_PIECE, ROWS
from tetris_ne.tetris.game.positions import Position
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.game.turn import after_swapping

_TALLEST_PIECE = 4
_ALONE = Rules(hold=True)
_WITH_PAIRS = Rules(preview=1, hold=True)


class Adviser:
    """A ranking of placements as the player would make it in the simulator."""

    def __init__(self, player: Player) -> None:
        self._scorer = Scorer(player, CompiledBackend)
        self._backend = CompiledBackend([player])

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
            position = Position.on(view, _ALONE, piece=piece, next=known, held=held)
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
