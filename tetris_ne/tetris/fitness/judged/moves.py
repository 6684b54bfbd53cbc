"""The moves among which a network chooses on a board, whichever piece comes.

Each piece has a stretch of moves: its own placements, and with a hold then those of the held piece.
The first of equal moves is played, so a tie is never a swap.
"""

import functools
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.tetris.game.pieces import (
    FIRST_PLACEMENTS,
    MAX_PLACEMENTS,
    NO_MOVE,
    NO_PIECE,
    PIECE_COUNT,
)
from tetris_ne.tetris.game.rules import Rules


@dataclass(frozen=True)
class Moves:
    """Tables of the moves, by the held piece. Without a hold they have one row, for NO_PIECE."""

    firsts: Array  # [piece + 1]: where each piece's stretch begins
    placements: Array  # [held, move], among those of all pieces; NO_MOVE for a gap in a stretch
    held_after: Array  # [held, move]

    def scores(self, of_placements: Floats, held: Array) -> Floats:
        """Return scores [board, move], from those [board, placement] and the pieces held."""
        if len(self.placements) == 1:
            return of_placements
        placements = self.placements[held]
        scores = np.take_along_axis(of_placements, placements, axis=1)
        return np.where(placements == NO_MOVE, -np.inf, scores)


def moves_under(rules: Rules) -> Moves:
    """Return the moves of a game, whose hold is full if it has one."""
    return _with_a_hold() if rules.hold else _without_a_hold()


@functools.cache
def _without_a_hold() -> Moves:
    placements = np.arange(FIRST_PLACEMENTS[-1])[None]
    return Moves(np.array(FIRST_PLACEMENTS), placements, np.full_like(placements, NO_PIECE))


@functools.cache
def _with_a_hold() -> Moves:
    firsts = np.array(FIRST_PLACEMENTS) + MAX_PLACEMENTS * np.arange(PIECE_COUNT + 1)
    placements = np.full((PIECE_COUNT, firsts[-1]), NO_MOVE)
    held_after = np.zeros_like(placements)
    for held, piece in np.ndindex(PIECE_COUNT, PIECE_COUNT):
        own = _placements_of(piece)
        swapped = _placements_of(held) if held != piece else []
        stretch = slice(firsts[piece], firsts[piece] + len(own) + len(swapped))
        placements[held, stretch] = own + swapped
        held_after[held, stretch] = [held] * len(own) + [piece] * len(swapped)
    return Moves(firsts, placements, held_after)


def _placements_of(piece: int) -> list[int]:
    return list(range(FIRST_PLACEMENTS[piece], FIRST_PLACEMENTS[piece + 1]))
