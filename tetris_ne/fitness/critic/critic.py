"""The critic's value of a board, and its step of learning.

A critic is its first layer's weights, float32 [input, unit]. Few inputs are on, so the layer is a
sum of a few rows. What the value means is up to whoever teaches it.
"""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.lanes import Pointer, moved, opaque, pointer
from tetris_ne.fitness.critic.hidden import LEAKS, UNITS, VOTES, Layer, layer_at, unit_of, vote
from tetris_ne.fitness.critic.inputs import ALL_INPUTS, MOST_ACTIVE, SKYLINE_INPUTS, read_board
from tetris_ne.game.pieces import WIDTH
from tetris_ne.jit import helper, inline

# Enough to tell the hidden units apart. The details start at 0, so rare ones add no noise.
_FIRST_WEIGHTS = 0.02
# Room to read one board in.
_READING = np.dtype(
    [
        ("dealt", np.int64),  # the caller's: the dealer's state, or in a mirror its image
        ("active", np.int64, (MOST_ACTIVE,)),  # the inputs that are on
        ("heights", np.int64, (WIDTH,)),
        ("step", np.float32, (UNITS,)),  # of the weights of each active input
    ]
)


def new_critic(rng: np.random.Generator) -> Array:
    """Return an untaught critic."""
    critic = np.zeros((ALL_INPUTS, UNITS), np.float32)
    critic[:SKYLINE_INPUTS] = rng.uniform(-_FIRST_WEIGHTS, _FIRST_WEIGHTS, (SKYLINE_INPUTS, UNITS))
    return critic


def new_reading() -> Array:
    """Return the room that `value` and `learn_from_board` work in."""
    return np.zeros(1, _READING)


@inline
def _hidden_sums(critic: Array, reading: Array, count: int) -> Layer:
    weights = pointer(critic)
    active = pointer(reading[0].active)
    sums = layer_at(weights, active[0])
    for index in range(1, count):
        sums = sums + layer_at(weights, active[index])
    return sums


@helper
def value(critic: Array, reading: Array, board: Pointer) -> float:
    """Return the critic's value of a board."""
    count = read_board(reading, board, False, len(critic))
    return float(np.float64(vote(_hidden_sums(critic, reading, count))))


@helper
def learn_from_board(
    critic: Array,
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
    count = read_board(reading, board, mirrored, len(critic))
    sums = _hidden_sums(critic, reading, count)
    error = min(max(target - vote(sums), -largest_error), largest_error)
    step = pointer(reading[0].step)
    for unit in range(UNITS):
        slope = 1.0 if unit_of(sums, unit) > 0 else LEAKS[unit]
        step[unit] = rate * error * VOTES[unit] * slope
    for index in range(count):
        weights = moved(pointer(critic), UNITS * reading[0].active[index])
        for unit in range(opaque(UNITS)):
            weights[unit] += step[unit]
