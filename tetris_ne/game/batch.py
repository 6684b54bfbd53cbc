"""The rules for many boards at once, in NumPy.

A board is 20 rows from the bottom up, and bit x of a row is column x.
"""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.game.pieces import (
    FIRST_PLACEMENTS,
    FULL_ROW,
    MAX_PLACEMENTS,
    PIECE_COUNT,
    PLACEMENT_COUNT,
    PLACEMENTS,
    ROWS,
    WIDTH,
)
from tetris_ne.game.rules import Rules

# A board without the empty rows on top, as files and people give it.
Board = tuple[int, ...]
_UNTOUCHED = 99  # a bottom so high that the column never stops the piece


def _tables() -> tuple[Array, Array, Array]:
    bottoms = np.full((WIDTH, PIECE_COUNT, MAX_PLACEMENTS), _UNTOUCHED, np.int8)
    tall = np.full((PIECE_COUNT, MAX_PLACEMENTS), _UNTOUCHED, np.int8)
    lone = np.zeros((PLACEMENT_COUNT, ROWS + 1, ROWS), np.uint16)
    for piece, placements in enumerate(PLACEMENTS):
        for slot, placement in enumerate(placements):
            shape, x = placement.shape, placement.column
            bottoms[x : x + len(shape.bottoms), piece, slot] = shape.bottoms
            tall[piece, slot] = len(shape.rows)
            for dy, row in enumerate(shape.rows):
                landings = np.arange(ROWS - dy)
                lone[FIRST_PLACEMENTS[piece] + slot, landings, landings + dy] = row << x
    return bottoms, tall, lone.reshape(-1, ROWS)


# LONE_PIECES is s′ − s for every placement in every landing row.
_BOTTOMS, _TALL, LONE_PIECES = _tables()
_FIRST_LONE = (np.array(FIRST_PLACEMENTS[:-1])[:, None] + np.arange(MAX_PLACEMENTS)) * (ROWS + 1)


@dataclass(frozen=True)
class Afterstates:
    """All 34 placement slots of each board. Slots that are fatal or unused are not `legal`."""

    boards: Array  # [board, slot, input, row], the inputs being s′ − s, s′ and s″; 0 if not legal
    lines: Array  # [board, slot]
    legal: Array  # [board, slot]
    lone: Array  # [board, slot]: the place of s′ − s in LONE_PIECES


def trimmed(rows: Board) -> Board:
    """Return a board without the empty rows on top."""
    height = len(rows)
    while height and not rows[height - 1]:
        height -= 1
    return rows[:height]


def padded(boards: list[Board]) -> Array:
    rows = np.zeros((len(boards), ROWS), np.uint16)
    for index, board in enumerate(boards):
        rows[index, : len(board)] = board
    return rows


def cells(rows: Array) -> Array:
    """From [..., row] to pictures of 0 and 1, [..., row, column], top row first."""
    pictures: Array = (rows[..., ::-1, None] >> np.arange(WIDTH, dtype=np.uint16)) & 1
    return pictures.astype(np.int8)


def afterstates(rows: Array, pieces: Array, rules: Rules) -> Afterstates:
    """Of boards [board, row], each with its piece."""
    covered = np.bitwise_or.accumulate(rows.T[::-1], axis=0)
    heights = (covered[:, None] >> np.arange(WIDTH, dtype=np.uint16)[:, None] & 1).sum(0, np.int8)
    landing = (heights[..., None] - _BOTTOMS[:, pieces]).max(axis=0, initial=0)
    legal, lone = landing + _TALL[pieces] <= rules.height, _FIRST_LONE[pieces] + landing
    index, slot = np.nonzero(legal)
    piece = LONE_PIECES.take(lone[index, slot], axis=0)
    locked = rows.take(index, axis=0) | piece
    cleared = np.bincount(np.flatnonzero(locked == FULL_ROW) // ROWS, minlength=len(index))
    after, clearing = locked.copy(), np.flatnonzero(cleared)
    full = locked[clearing] == FULL_ROW
    kept_first = np.argsort(full, axis=1, kind="stable")
    after[clearing] = np.take_along_axis(locked[clearing] * ~full, kept_first, axis=1)
    boards, lines = np.zeros((*legal.shape, 3, ROWS), np.uint16), np.zeros(legal.shape, np.int64)
    boards[index, slot], lines[index, slot] = np.stack([piece, locked, after], axis=1), cleared
    return Afterstates(boards, lines, legal, lone)


def best_slots(scores: Array, legal: Array) -> Array:
    """The first highest-scoring legal slot of each board, or -1 if there is none."""
    return np.where(legal.any(axis=-1), np.where(legal, scores, -np.inf).argmax(axis=-1), -1)
