"""The placements that a piece can reach under the NES's gravity, as docs/nes.md defines them.

A *depth* counts rows down from row 19, where the pivot appears. Sets of depths are the bits of a
word, so one operation moves a piece in all frames at once.
"""

from typing import Any

import numpy as np

from tetris_ne.games.tetris.rules import pieces
from tetris_ne.games.tetris.rules.pieces import MAX_PLACEMENTS, MOST_TUCKS, ROWS, WIDTH
from tetris_ne.games.tetris.rules.speeds import FIRST_LINES, HALF_FRAMES_PER_ROW, PIVOTED
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import helper, inline, kernel

UNREACHED = -1
SLOTS = MAX_PLACEMENTS + MOST_TUCKS
_SPAWN_COLUMN = 5
_FRAMES_PER_SECOND = 60
_ALL_DEPTHS = (1 << ROWS) - 1
_MARGIN = 2  # columns of wall on either side, which a piece's cells or a shift can meet
_BY_COLUMN = WIDTH + 2 * _MARGIN
MOVES = np.dtype(
    [
        ("count", np.int64),  # of the slots in use: 34, and one for each place under an overhang
        ("placements", np.int64, (SLOTS,)),  # among those of all pieces
        ("landings", np.int64, (SLOTS,)),  # the bottom row, or UNREACHED
        ("needs_a_tuck", np.uint8, (SLOTS,)),
        # Room to work in: sets of depths by column, and before that by orientation.
        ("filled", np.int64, (_BY_COLUMN,)),
        ("fits", np.int64, (4, _BY_COLUMN)),
        ("dropped", np.int64, (4, _BY_COLUMN)),  # by taps alone
        ("reached", np.int64, (4, _BY_COLUMN)),
    ],
    align=True,
)
Moves = Any  # one such record, inside a kernel
_TURN_COUNTS = np.array([len(each) for each in PIVOTED])
_FIRST_PLACEMENTS = np.array(pieces.FIRST_PLACEMENTS)
_FIRST_LINES = np.array(FIRST_LINES)
_HALF_FRAMES = np.array(HALF_FRAMES_PER_ROW)
# By placement: its orientation, its pivot's column and height in the shape, and the shape's height.
_ORIENTATIONS, _PIVOT_COLUMNS, _PIVOT_ROWS, _HEIGHTS = np.array(
    [
        (turns, each.column + turned.column, turned.row, len(each.shape.rows))
        for placements, orientations in zip(pieces.PLACEMENTS, PIVOTED, strict=True)
        for each in placements
        for turns, turned in enumerate(orientations)
        if turned.rotation == each.rotation
    ]
).T.copy()
# [piece, orientation, cell, right or up from the pivot]
_CELLS = np.array([[each[turns % len(each)].cells for turns in range(4)] for each in PIVOTED])


@inline
def _depth_in(frame: int, half_frames: int) -> int:
    """Return how far a piece has fallen when a frame begins."""
    return min(2 * frame // half_frames, ROWS)


@inline
def _tap_frame(tap: int, taps: int) -> int:
    return (_FRAMES_PER_SECOND * tap + taps - 1) // taps


@inline
def _falling(fits: int, depths: int) -> int:
    """Return the depths that a piece passes from some, until it locks. A carry runs down them."""
    return ((fits + depths) ^ fits | depths) & fits


@inline
def _one_frame_on(fits: int, depths: int, half_frames: int) -> int:
    """Return where a piece is after a frame in which gravity acts, unless that locks it."""
    depths = depths << 1 & fits
    return depths << 1 & fits if half_frames == 1 else depths


@inline
def _write_fits(moves: Moves, rows: Any, piece: int) -> None:
    for x in range(_BY_COLUMN):
        moves.filled[x] = ~_ALL_DEPTHS if _MARGIN <= x < _MARGIN + WIDTH else -1
    for y in range(ROWS):
        row = np.int64(rows[y])
        for x in range(WIDTH):
            moves.filled[_MARGIN + x] |= (row >> x & 1) << ROWS - 1 - y
    for turns in range(_TURN_COUNTS[piece]):
        for x in range(_MARGIN, _MARGIN + WIDTH):
            blocked = 0
            for cell in range(pieces.PIECE_CELLS):
                column = moves.filled[x + _CELLS[piece, turns, cell, 0]]
                up = _CELLS[piece, turns, cell, 1]
                blocked |= column << up | column * (column == -1) if up > 0 else column >> -up
            moves.fits[turns, x] = ~blocked & _ALL_DEPTHS
            moves.dropped[turns, x] = 0
            moves.reached[turns, x] = 0


@inline
def _after_the_taps(
    moves: Moves, count: int, shifts: int, turns: int, taps: int, half_frames: int
) -> int:
    """Return the depths of a piece from its last tap on, or 0 if the taps cannot all be made."""
    x = _MARGIN + _SPAWN_COLUMN
    orientation = 0
    depths = moves.fits[0, x] & 1
    for tap in range(max(abs(shifts), abs(turns))):
        in_this_frame = 1 << _depth_in(_tap_frame(tap, taps), half_frames)
        depths = _falling(moves.fits[orientation, x], depths) & in_this_frame
        x += np.sign(shifts) * (tap < abs(shifts))
        depths &= moves.fits[orientation, x]
        orientation = (orientation + np.sign(turns) * (tap < abs(turns))) % count
        depths &= moves.fits[orientation, x]
    return _falling(moves.fits[orientation, x], depths)


@helper
def _add_tucks(
    moves: Moves, count: int, orientation: int, x: int, path: int, frame: int, half_frames: int
) -> None:
    """Add where each tuck takes a piece on a `path` of depths, in that `frame` or a later one."""
    first = 1 << _depth_in(frame, half_frames)
    depths = path & -first & (0x55555 if half_frames == 1 else _ALL_DEPTHS)
    # The depths at which the piece is still there in the next frame.
    staying = depths if half_frames > 2 else 0
    if _depth_in(frame + 1, half_frames) > _depth_in(frame, half_frames):
        staying &= ~first
    for side in (-1, 1):
        beside = moves.fits[orientation, x + side]
        shifted = depths & beside
        moves.reached[orientation, x + side] |= shifted
        for turn in (-1, 1):
            turned = (orientation + turn) % count
            fits = moves.fits[turned, x]
            moves.reached[turned, x] |= depths & fits
            after_a_shift = shifted | _one_frame_on(beside, shifted, half_frames)
            after_a_turn = staying & fits | _one_frame_on(fits, depths & fits, half_frames)
            both = (after_a_shift | after_a_turn) & moves.fits[turned, x + side]
            moves.reached[turned, x + side] |= both


@inline
def _list_locks(moves: Moves, piece: int) -> None:
    first = _FIRST_PLACEMENTS[piece]
    moves.count = MAX_PLACEMENTS
    for slot in range(MAX_PLACEMENTS):
        moves.placements[slot] = first + slot
        moves.landings[slot] = UNREACHED
    for placement in range(first, _FIRST_PLACEMENTS[piece + 1]):
        orientation = _ORIENTATIONS[placement]
        x = _MARGIN + _PIVOT_COLUMNS[placement]
        fits = moves.fits[orientation, x]
        dropped = moves.dropped[orientation, x]
        locks = (dropped | _falling(fits, moves.reached[orientation, x])) & ~(fits >> 1)
        landing = ROWS - 1 - _PIVOT_ROWS[placement]
        # The first place is that of a straight drop, unless the piece is under something.
        is_straight = _is_open_from_above(moves, piece, orientation, x)
        while locks:
            is_straight &= bool(fits & 1)
            if locks & 1 and landing + _HEIGHTS[placement] <= ROWS:
                slot = placement - first if is_straight else min(moves.count, SLOTS - 1)
                moves.count = max(moves.count, slot + 1)
                moves.placements[slot] = placement
                moves.landings[slot] = landing
                moves.needs_a_tuck[slot] = not dropped & 1
            locks >>= 1
            fits >>= 1
            dropped >>= 1
            landing -= 1


@inline
def _is_open_from_above(moves: Moves, piece: int, orientation: int, x: int) -> bool:
    """Tell whether the cells under a piece's pivot could have passed row 19."""
    blocked = 0
    for cell in range(pieces.PIECE_CELLS):
        is_under = _CELLS[piece, orientation, cell, 1] < 0
        blocked |= moves.filled[x + _CELLS[piece, orientation, cell, 0]] & is_under
    return not blocked


@helper
def find_moves(moves: Moves, rows: Any, piece: int, lines: int, taps: int) -> None:
    """Fill in a MOVES record with the placements that are reached, and are not fatal."""
    half_frames = _HALF_FRAMES[0]
    for speed in range(len(_FIRST_LINES)):
        half_frames = _HALF_FRAMES[speed] if lines >= _FIRST_LINES[speed] else half_frames
    count = _TURN_COUNTS[piece]
    _write_fits(moves, rows, piece)
    for turns in range(-(count == 4), count // 2 + 1):
        for shifts in range(-_SPAWN_COLUMN, WIDTH - _SPAWN_COLUMN):
            path = _after_the_taps(moves, count, shifts, turns, taps, half_frames)
            if path:
                x = _MARGIN + _SPAWN_COLUMN + shifts
                moves.dropped[turns % count, x] = path
                unused = _tap_frame(max(abs(shifts), abs(turns)), taps)
                _add_tucks(moves, count, turns % count, x, path, unused, half_frames)
    _list_locks(moves, piece)


@kernel
def _write_moves(rows: Array, pieces: Array, lines: Array, taps: int, moves: Array) -> None:
    for index in range(len(rows)):
        find_moves(moves[index], rows[index], pieces[index], lines[index], taps)


def moves_on(rows: Array, pieces: Array, lines: Array | int, taps: int) -> Array:
    """Return MOVES [board] for boards [board, row], each with its piece and its lines so far."""
    moves = np.zeros(len(rows), MOVES)
    moves["landings"] = UNREACHED
    pieces, lines = (np.array(np.broadcast_to(each, len(rows)), int) for each in (pieces, lines))
    _write_moves(np.array(rows, np.uint16, order="C"), pieces, lines, taps, moves)
    return moves
