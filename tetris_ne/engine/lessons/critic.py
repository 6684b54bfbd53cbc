"""The critic: a small network that learns how many more lines a board will give.

It reads the skyline and the rows spoilt by holes. It only teaches, and is no part of a player.
"""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.kernel.board import COLUMN_AT, SPREAD, column_height, spread_height
from tetris_ne.engine.kernel.lanes import Pointer, moved, opaque, pointer, popcount
from tetris_ne.engine.lessons.hidden import LEAKS, UNITS, VOTES, Layer, layer_at, unit_of, vote
from tetris_ne.game.pieces import ROWS, WIDTH
from tetris_ne.jit import helper, inline

_COLUMN = int(SPREAD[-1]) * (1 + 8**WIDTH)  # every cell of a spread column
_LINES_PER_UNIT = 50.0
# Learning from its own guesses, the critic diverges unless they and its steps are bounded.
MOST_LINES = 450.0
_LARGEST_ERROR = 0.5
_LEVELS = ROWS + 4
# Each fact about a board has its own stretch of inputs, of which one at most is on. Saved runs
# depend on their order in `_read`.
INPUTS = 2 * _LEVELS + WIDTH * (2 * _LEVELS + 3) + 8 * 81 + 4 * 175 + 5 * 5 * _LEVELS
NOTES = np.dtype(
    [
        ("active", np.int64, (64,)),
        ("heights", np.int64, (WIDTH,)),
        ("step", np.float32, (UNITS,)),
    ]
)


def new_critic(rng: np.random.Generator) -> Array:
    return rng.uniform(-0.02, 0.02, (INPUTS, UNITS)).astype(np.float32)


@inline
def _rise(heights: Pointer, x: int, most: int) -> int:
    """From column x to the next, as one of 2 × `most` + 1 classes."""
    rise: int = min(max(heights[x + 1] - heights[x], -most), most) + most
    return rise


@helper
def _read(notes: Array, board: Pointer, mirrored: bool) -> int:
    """List the inputs that a board turns on, and return their number."""
    active, heights = pointer(notes[0].active), pointer(notes[0].heights)
    count = at = spoilt = 0
    for x in range(WIDTH):
        source = WIDTH - 1 - x if mirrored else x
        heights[x] = column_height(board, source)
        holes = ~board[COLUMN_AT + source] & _COLUMN & (1 << 3 * heights[x]) - 1
        spoilt |= holes
        cover = heights[x] - spread_height(holes)
        active[count] = at + cover
        count, at = count + (holes != 0 and cover < 3), at + 3
    lost = popcount(spoilt)
    active[count] = at + lost
    active[count + 1] = at + _LEVELS + min(spread_height(spoilt) - lost, 12)
    count, at = count + 2, at + 2 * _LEVELS
    for x in range(WIDTH):
        level = max(heights[x] - lost, -3) + 3
        active[count], active[count + 1] = at + heights[x], at + _LEVELS + level
        count, at = count + 2, at + 2 * _LEVELS
        if x < WIDTH - 2:
            active[count] = at + 9 * _rise(heights, x, 4) + _rise(heights, x + 1, 4)
            count, at = count + 1, at + 81
        if x % 2 == 0:
            active[count] = at + _LEVELS * _rise(heights, x, 2) + level
            count, at = count + 1, at + 5 * _LEVELS
        if x % 2 == 0 and x < WIDTH - 2:
            outer = 5 * _rise(heights, x, 2) + _rise(heights, x + 2, 2)
            active[count] = at + 7 * outer + _rise(heights, x + 1, 3)
            count, at = count + 1, at + 175
    return count


@inline
def _sums(critic: Array, notes: Array, count: int) -> Layer:
    weights, active = pointer(critic), pointer(notes[0].active)
    layer = layer_at(weights, active[0])
    for index in range(1, count):
        layer = layer + layer_at(weights, active[index])
    return layer


@helper
def lines_to_come(critic: Array, notes: Array, board: Pointer) -> float:
    return float(_LINES_PER_UNIT * vote(_sums(critic, notes, _read(notes, board, False))))


@helper
def correct(
    critic: Array, notes: Array, board: Pointer, mirrored: bool, lines: float, rate: float
) -> None:
    """One step of gradient descent towards `lines`."""
    count = _read(notes, board, mirrored)
    layer, step = _sums(critic, notes, count), pointer(notes[0].step)
    error = min(max(lines / _LINES_PER_UNIT - vote(layer), -_LARGEST_ERROR), _LARGEST_ERROR)
    for unit in range(UNITS):
        step[unit] = rate * error * VOTES[unit] * (1.0 if unit_of(layer, unit) > 0 else LEAKS[unit])
    for index in range(count):
        row = moved(pointer(critic), UNITS * notes[0].active[index])
        for unit in range(opaque(UNITS)):
            row[unit] += step[unit]
