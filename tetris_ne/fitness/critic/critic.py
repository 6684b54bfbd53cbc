"""The critic's value of a board, and its step of learning.

A critic is its first layer's weights, float32 [input, unit]. Few inputs are on, so the layer is a
sum of a few rows. What the value means is up to whoever teaches it.
"""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.lanes import Pointer, moved, opaque, pointer
from tetris_ne.fitness.critic.hidden import LEAKS, UNITS, VOTES, Layer, layer_at, unit_of, vote
from tetris_ne.fitness.critic.inputs import MOST_ACTIVE, SKYLINE_INPUTS, read
from tetris_ne.game.pieces import WIDTH
from tetris_ne.jit import helper, inline

# Enough to tell the hidden units apart. The details start at 0, so rare ones add no noise.
_FIRST_WEIGHTS = 0.02
# Room to work in, and the state of the bag, which a board does not show.
NOTES = np.dtype(
    [
        ("dealt", np.int64),
        ("active", np.int64, (MOST_ACTIVE,)),
        ("heights", np.int64, (WIDTH,)),
        ("step", np.float32, (UNITS,)),
    ]
)


def new_critic(rng: np.random.Generator, inputs: int) -> Array:
    critic = np.zeros((inputs, UNITS), np.float32)
    critic[:SKYLINE_INPUTS] = rng.uniform(-_FIRST_WEIGHTS, _FIRST_WEIGHTS, (SKYLINE_INPUTS, UNITS))
    return critic


@inline
def _sums(critic: Array, notes: Array, count: int) -> Layer:
    weights, active = pointer(critic), pointer(notes[0].active)
    layer = layer_at(weights, active[0])
    for index in range(1, count):
        layer = layer + layer_at(weights, active[index])
    return layer


@helper
def value(critic: Array, notes: Array, board: Pointer) -> float:
    return float(np.float64(vote(_sums(critic, notes, read(notes, board, False, len(critic))))))


@helper
def correct(
    critic: Array,
    notes: Array,
    board: Pointer,
    mirrored: bool,
    target: float,
    rate: float,
    largest_error: float,
) -> None:
    """One step of gradient descent. Learning from its own guesses, it diverges unless bounded."""
    count = read(notes, board, mirrored, len(critic))
    layer, step = _sums(critic, notes, count), pointer(notes[0].step)
    error = min(max(target - vote(layer), -largest_error), largest_error)
    for unit in range(UNITS):
        step[unit] = rate * error * VOTES[unit] * (1.0 if unit_of(layer, unit) > 0 else LEAKS[unit])
    for index in range(count):
        row = moved(pointer(critic), UNITS * notes[0].active[index])
        for unit in range(opaque(UNITS)):
            row[unit] += step[unit]
