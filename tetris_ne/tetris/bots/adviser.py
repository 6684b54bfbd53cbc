"""A player's order of preference among all placements, on the board of a real game."""

import functools
import operator

import numpy as np

from tetris_ne.tetris.bots.playfield import FOOTPRINTS, Cells, above_solid_rows
from tetris_ne.tetris.engine.backend import Player
from tetris_ne.tetris.engine.compiled.backend import CompiledBackend
from tetris_ne.tetris.evaluation.scorer import Scorer
from tetris_ne.tetris.game.batch import Board
from tetris_ne.tetris.game.pieces import FULL_ROW, NO_PIECE, ROWS
from tetris_ne.tetris.game.positions import Position
from tetris_ne.tetris.game.rules import Rules

_TALLEST_PIECE = 4
_PLAIN = Rules()
_WITH_PAIRS = Rules(preview=1, hold=True)
# Whether a second piece can follow, and the score of the pair or else of the placement alone.
_Worth = tuple[bool, float]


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
            position = Position.on(view, _WITH_PAIRS, piece=piece, next=known, held=held)
            worths: dict[Cells, _Worth] = {}
            for option in filter(None, (position, position.swapped())):
                seconds = list(option.named_pieces.values()) if known != NO_PIECE else []
                worths |= self._worths(view, option["piece"], seconds)
            footprints += sorted(worths, key=worths.__getitem__, reverse=True)
        return list(dict.fromkeys(footprints))

    def _worths(self, board: Board, piece: int, seconds: list[int]) -> dict[Cells, _Worth]:
        """Return the worth of each placement that fits, with the best of `seconds` to follow."""
        position = Position.on(board, _PLAIN, piece=piece)
        alone = self._scorer.score(position)
        pairs = np.full(len(alone.scores), -np.inf)
        if seconds:
            pairs = self._backend.pair_scores(position.rows, piece, seconds, _WITH_PAIRS)
        worths = {}
        for slot in np.flatnonzero(alone.legal):
            has_pair = bool(np.isfinite(pairs[slot]))
            score = pairs[slot] if has_pair else alone.scores[slot]
            worths[FOOTPRINTS[piece][slot]] = has_pair, float(score)
        return worths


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
