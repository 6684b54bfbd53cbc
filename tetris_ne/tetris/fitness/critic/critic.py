"""The critic's value of a board, and its step of learning.

Only its first layer learns. Few inputs are on, so that layer is a sum of a few rows. What the value
means is up to whoever teaches it. Kernels take a critic as its `weights` and a `new_reading()`.
"""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.errors import InputError
from tetris_ne.jit import helper, inline
from tetris_ne.tetris.engine.compiled.lanes import Pointer, moved, opaque, pointer
from tetris_ne.tetris.fitness.critic.hidden import (
    LEAKS,
    UNITS,
    VOTES,
    Layer,
    layer_at,
    unit_of,
    vote,
)
from tetris_ne.tetris.fitness.critic.inputs import (
    ALL_INPUTS,
    MOST_ACTIVE,
    SKYLINE_INPUTS,
    read_board,
)
from tetris_ne.tetris.game.pieces import NO_PIECE, WIDTH

# Enough to tell the hidden units apart. The details start at 0, so rare ones add no noise.
_FIRST_WEIGHTS = 0.02
# Room to read one board in.
_READING = np.dtype(
    [
        ("dealt", np.int64),  # the caller's: the dealer's state, or in a mirror its image
        ("held", np.int64),  # the caller's too
        ("active", np.int64, (MOST_ACTIVE,)),  # the inputs that are on
        ("heights", np.int64, (WIDTH,)),
        ("step", np.float32, (UNITS,)),  # of the weights of each active input
    ]
)


def new_critic(rng: np.random.Generator) -> Array:
    """Return the weights of an untaught critic, float32 [input, unit]. They learn in place."""
    weights = np.zeros((ALL_INPUTS, UNITS), np.float32)
    weights[:SKYLINE_INPUTS] = rng.uniform(-_FIRST_WEIGHTS, _FIRST_WEIGHTS, (SKYLINE_INPUTS, UNITS))
    return weights


def restored_critic(saved: Array) -> Array:
    """Return a copy of a saved critic. The kernels trust its shape, so that is checked."""
    if saved.shape != (ALL_INPUTS, UNITS):
        raise InputError("the saved critic is not one that this release knows. Upgrade tetris-ne")
    return saved.copy()


def new_reading() -> Array:
    """Return the room that `value` and `learn_from_board` work in."""
    reading = np.zeros(1, _READING)
    reading["held"] = NO_PIECE
    return reading


@inline
def _hidden_sums(weights: Array, reading: Array, count: int) -> Layer:
    rows = pointer(weights)
    active = pointer(reading[0].active)
    sums = layer_at(rows, active[0])
    for index in range(1, count):
        sums = sums + layer_at(rows, active[index])
    return sums


@helper
def value(weights: Array, reading: Array, board: Pointer) -> float:
    """Return the critic's value of a board."""
    count = read_board(reading, board, False)
    return float(np.float64(vote(_hidden_sums(weights, reading, count))))


@helper
def learn_from_board(
    weights: Array,
    reading: Array,
    board: Pointer,
    mirrored: bool,
    target: float,
    rate: float,
    largest_error: float,
) -> None:
    """Take one step of gradient descent on half the squared error of a board's value.

    The error is bounded, since a critic that learns from its own guesses would otherwise diverge.
    """
    count = read_board(reading, board, mirrored)
    sums = _hidden_sums(weights, reading, count)
    error = min(max(target - vote(sums), -largest_error), largest_error)
    step = pointer(reading[0].step)
    for unit in range(UNITS):
        slope = 1.0 if unit_of(sums, unit) > 0 else LEAKS[unit]
        step[unit] = rate * error * VOTES[unit] * slope
    for index in range(count):
        row = moved(pointer(weights), UNITS * reading[0].active[index])
        for unit in range(opaque(UNITS)):
            row[unit] += step[unit]
