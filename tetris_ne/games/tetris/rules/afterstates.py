"""The rules for many boards at once, in NumPy.

A board is 20 rows from the bottom up, and bit x of a row is column x. A narrow board has 0 in its
missing columns, until `with_walls` fills them for a network.
"""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from tetris_ne.games.tetris.rules.pieces import (
    FIRST_PLACEMENTS,
    FULL_ROW,
    MAX_PLACEMENTS,
    PIECE_COUNT,
    PLACEMENT_COUNT,
    PLACEMENTS,
    ROWS,
    UNTOUCHED,
    WIDTH,
    Placement,
)
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array

# A board without the empty rows on top, as files and people give it.
Board = tuple[int, ...]
_Rows = TypeVar("_Rows", Board, list[int])
_ALL_PLACEMENTS = [each for placements in PLACEMENTS for each in placements]
_FIRST_LONE = (np.array(FIRST_PLACEMENTS[:-1])[:, None] + np.arange(MAX_PLACEMENTS)) * (ROWS + 1)
_INPUTS = 3
# The picture of every row, [row, column], and the same on one input, [input, row, column, input].
_CELLS = (np.arange(FULL_ROW + 1)[:, None] >> np.arange(WIDTH) & 1).astype(np.int8)
_ON_EACH_INPUT = np.einsum("rc,ij->ircj", _CELLS, np.eye(_INPUTS, dtype=np.int8), order="C")
_BITS = np.kron(2 ** np.arange(WIDTH)[:, None], np.eye(_INPUTS)).astype(np.float32)


def _tables() -> tuple[Array, Array, Array]:
    bottoms = np.full((WIDTH, PIECE_COUNT, MAX_PLACEMENTS), UNTOUCHED, np.int8)
    tall = np.full((PIECE_COUNT, MAX_PLACEMENTS), UNTOUCHED, np.int8)
    lone = np.zeros((PLACEMENT_COUNT, ROWS + 1, ROWS), np.uint16)
    for piece, placements in enumerate(PLACEMENTS):
        for slot, placement in enumerate(placements):
            shape = placement.shape
            x = placement.column
            bottoms[x : x + len(shape.bottoms), piece, slot] = shape.bottoms
            tall[piece, slot] = len(shape.rows)
            for dy, row in enumerate(shape.rows):
                landings = np.arange(ROWS - dy)
                lone[FIRST_PLACEMENTS[piece] + slot, landings, landings + dy] = row << x
    return bottoms, tall, lone.reshape(-1, ROWS)


# LONE_PIECES is s′ − s for every placement in every landing row.
_BOTTOMS, _TALL, LONE_PIECES = _tables()


@dataclass(frozen=True)
class Afterstates:
    """The 34 slots of each board, and any for tucks. Fatal or unused slots are not `legal`."""

    boards: Array  # [board, slot, input, row], the inputs being s′ − s, s′ and s″; 0 if not legal
    lines: Array  # [board, slot]
    legal: Array  # [board, slot]
    lone: Array  # [board, slot]: the place of s′ − s in LONE_PIECES


def placement_at(lone: int) -> tuple[Placement, int]:
    """Return the placement and the landing row of a place in LONE_PIECES."""
    placement, row = divmod(lone, ROWS + 1)
    return _ALL_PLACEMENTS[placement], row


def trimmed(rows: _Rows) -> _Rows:
    """Return a board without the empty rows on top."""
    height = len(rows)
    while height and not rows[height - 1]:
        height -= 1
    return rows[:height]


def padded(boards: list[Board]) -> Array:
    """Return boards as [board, row], each filled up to 20 rows."""
    rows = np.zeros((len(boards), ROWS), np.uint16)
    for index, board in enumerate(boards):
        rows[index, : len(board)] = board
    return rows


def cells(rows: Array) -> Array:
    """Turn boards [..., row] into pictures of 0 and 1, [..., row, column], top row first."""
    return _CELLS.take(rows[..., ::-1] & FULL_ROW, axis=0)


def with_walls(boards: Array, rules: Rules) -> Array:
    """Return afterstates [..., input, row] as a network sees them, as uint16."""
    if not rules.walls:
        return np.ascontiguousarray(boards, np.uint16)
    on_each_input = np.array([0, rules.walls, rules.walls])
    return np.ascontiguousarray(boards | on_each_input[:, None], np.uint16)


def pictures_of(boards: Array, rules: Rules) -> Array:
    """Return afterstates [..., input, row] as users hold them: int8 [..., row, column, input]."""
    rows = with_walls(boards, rules)[..., ::-1]
    pictures: Array = _ON_EACH_INPUT[0].take(rows[..., 0, :], axis=0)
    for source in range(1, _INPUTS):
        pictures |= _ON_EACH_INPUT[source].take(rows[..., source, :], axis=0)
    return pictures


def boards_of(afterstates: Array) -> Array:
    """Return afterstates [batch, row, column, input] as boards [batch, input, row]."""
    rows = afterstates.reshape(-1, len(_BITS)).astype(np.float32) @ _BITS  # floats are quickest
    boards = rows.reshape(-1, ROWS, _INPUTS)[:, ::-1].swapaxes(1, 2)
    return np.ascontiguousarray(boards, np.uint16) & FULL_ROW


def _column_heights(rows: Array) -> Array:
    """Return the heights [column, board] of boards [board, row]."""
    covered = np.bitwise_or.accumulate(rows.T[::-1], axis=0)
    columns = np.arange(WIDTH, dtype=np.uint16)[:, None]
    covered_cells = (covered[:, None] >> columns) & 1
    heights: Array = covered_cells.sum(axis=0, dtype=np.int8)
    return heights


def _landings(rows: Array, pieces: Array, rules: Rules) -> Array:
    """Return the row in which the bottom of each placement comes to rest, [board, slot]."""
    heights = _column_heights(rows | rules.walls)  # so a placement outside the board never fits
    landings: Array = (heights[..., None] - _BOTTOMS[:, pieces]).max(axis=0, initial=0)
    return landings


def placements_of(
    rows: Array, pieces: Array, rules: Rules, lines: Array | int = 0
) -> tuple[Array, Array]:
    """Return each slot's place in LONE_PIECES, and whether it is legal, both [board, slot].

    Each board has its own piece, and its `lines` so far decide how fast that falls.
    """
    if rules.taps:
        from tetris_ne.games.tetris.rules.gravity import moves_on  # loads Numba

        moves = moves_on(rows, pieces, lines, rules.taps)
        used = slice(moves["count"].max(initial=MAX_PLACEMENTS))
        landings = moves["landings"][:, used]
        return moves["placements"][:, used] * (ROWS + 1) + landings, landings >= 0
    landings = _landings(rows, pieces, rules)
    return _FIRST_LONE[pieces] + landings, landings + _TALL[pieces] <= rules.height


def without_lines(locked: Array, pieces: Array, rules: Rules) -> tuple[Array, Array]:
    """Return boards [board, row] without the rows that their lone `pieces` filled, and how many.

    Only a real game has other full rows, which stay. Its boards may have any number of rows.
    """
    is_line = (locked == rules.full_row) & (pieces != 0)
    board_of_line = np.flatnonzero(is_line) // locked.shape[1]
    lines = np.bincount(board_of_line, minlength=len(locked))
    clearing = np.flatnonzero(lines)
    is_gone = is_line[clearing]
    kept_first = np.argsort(is_gone, axis=1, kind="stable")
    after = locked.copy()
    after[clearing] = np.take_along_axis(locked[clearing] * ~is_gone, kept_first, axis=1)
    return after, lines


def afterstates(rows: Array, pieces: Array, rules: Rules, lines: Array | int = 0) -> Afterstates:
    """Return what each placement does to boards [board, row], each with its own piece."""
    lone, legal = placements_of(rows, pieces, rules, lines)
    index, slot = np.nonzero(legal)
    piece = LONE_PIECES.take(lone[index, slot], axis=0)
    locked = rows.take(index, axis=0) | piece
    after, cleared = without_lines(locked, piece, rules)
    boards = np.zeros((*legal.shape, _INPUTS, ROWS), np.uint16)
    boards[index, slot] = np.stack([piece, locked, after], axis=1)
    by_slot = np.zeros(legal.shape, np.int64)
    by_slot[index, slot] = cleared
    return Afterstates(boards, by_slot, legal, lone)
