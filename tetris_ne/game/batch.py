"""The rules for many boards at once, in NumPy. Here a board is always 20 rows."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.game.boards import Board
from tetris_ne.game.pieces import FULL_ROW, MAX_PLACEMENTS, PIECES, PLACEMENTS, ROWS, WIDTH
from tetris_ne.game.rules import Rules

_UNTOUCHED = 99  # a bottom so high that the column never stops the piece


def _tables() -> tuple[Array, Array, Array]:
    bottoms = np.full((len(PIECES), MAX_PLACEMENTS, WIDTH), _UNTOUCHED, np.int16)
    rows = np.zeros((len(PIECES), MAX_PLACEMENTS, ROWS + 1, ROWS), np.uint16)
    tall = np.full((len(PIECES), MAX_PLACEMENTS), 2 * _UNTOUCHED, np.int16)
    for piece, placements in enumerate(PLACEMENTS):
        for index, placement in enumerate(placements):
            shape, x = placement.shape, placement.column
            bottoms[piece, index, x : x + len(shape.bottoms)] = shape.bottoms
            tall[piece, index] = len(shape.rows)
            for dy, row in enumerate(shape.rows):
                landings = np.arange(ROWS - dy)
                rows[piece, index, landings, landings + dy] = row << x
    return bottoms, rows, tall


_BOTTOMS, _PIECE_ROWS, _TALL = _tables()


@dataclass(frozen=True)
class Afterstates:
    """All 34 placement slots of each board. Slots that are fatal or unused are not `legal`."""

    boards: Array  # [board, slot, input, row], the inputs being s′ − s, s′ and s″
    lines: Array  # [board, slot]
    legal: Array  # [board, slot]


def padded(boards: list[Board]) -> Array:
    rows = np.zeros((len(boards), ROWS), np.uint16)
    for index, board in enumerate(boards):
        rows[index, : len(board)] = board
    return rows


def cells(rows: Array) -> Array:
    """Rows of bits as pictures of 0 and 1, top row first."""
    pictures: Array = (rows[..., ::-1, None] >> np.arange(WIDTH, dtype=np.uint16)) & 1
    return pictures.astype(np.int8)


def afterstates(rows: Array, pieces: Array, rules: Rules) -> Afterstates:
    """Of boards [board, row], each with its piece."""
    heights = (cells(rows) * np.arange(ROWS, 0, -1, dtype=np.int16)[:, None]).max(axis=1)
    landing = np.maximum((heights[:, None, :] - _BOTTOMS[pieces]).max(axis=2), 0)
    legal = landing + _TALL[pieces] <= rules.height
    piece = _PIECE_ROWS[pieces[:, None], np.arange(MAX_PLACEMENTS), landing]
    locked = rows[:, None, :] | piece
    full = locked == FULL_ROW
    lines = full.sum(axis=2)
    after = locked.copy()
    clearing = lines > 0
    kept_first = np.argsort(full[clearing], axis=1, kind="stable")
    emptied = np.where(full[clearing], 0, locked[clearing])
    after[clearing] = np.take_along_axis(emptied, kept_first, axis=1)
    return Afterstates(np.stack([piece, locked, after], axis=2), lines, legal)


def best_slots(scores: Array, legal: Array) -> Array:
    """The first highest-scoring legal slot of each board, or -1 if there is none."""
    return np.where(legal.any(axis=-1), np.where(legal, scores, -np.inf).argmax(axis=-1), -1)
