"""The critic's value network: its value of a board, and its step of learning.

Only its first layer learns. Few inputs are on, so that layer is a sum of a few rows, which stays in
the registers as one LLVM vector. Kernels take a critic as its `weights` and a `new_reading()`.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from tetris_ne.errors import InputError
from tetris_ne.games.tetris.kernel.lanes import (
    Pointer,
    define_intrinsic,
    define_operator,
    define_row_load,
    emitting,
    moved,
    opaque,
    pointer,
    vector_type,
)
from tetris_ne.games.tetris.rules.pieces import NO_PIECE, WIDTH
from tetris_ne.games.tetris.training import critic_inputs
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import helper, inline

Layer = Any
UNITS = 64
# One unit is linear. The others are leaky, and vote up and down in turn.
LINEAR_UNIT = 0
LEAKS = np.full(UNITS, 0.05, np.float32)  # each unit's slope below 0
LEAKS[LINEAR_UNIT] = 1.0
VOTES = np.resize(np.array([-0.2, 0.2], np.float32), UNITS)  # each unit's weight in the value
VOTES[LINEAR_UNIT] = 0.5
_VECTOR = ir.VectorType(ir.FloatType(), UNITS)
_INDEX = ir.IntType(32)
_LAYER = vector_type("Layer", _VECTOR)
# The weights of one input, from a pointer to a critic and that input's number.
layer_at = define_row_load(_LAYER, element_bytes=4)
# Enough to tell the hidden units apart. The details start at 0, so rare ones add no noise.
_FIRST_WEIGHTS = 0.02
# Room to read one board in.
_READING = np.dtype(
    [
        ("dealt", np.int64),  # the caller's: the dealer's state, or in a mirror its image
        ("held", np.int64),  # the caller's too
        ("lines", np.int64),  # likewise
        ("active", np.int64, (critic_inputs.MOST_ACTIVE,)),  # the inputs that are on
        ("heights", np.int64, (WIDTH,)),
        ("step", np.float32, (UNITS,)),  # of the weights of each active input
    ]
)


@define_intrinsic
def unit_of(_: Any, layer: Any, index: Any) -> Any:
    """Return one unit's sum."""
    return types.float32(_LAYER, types.int32), emitting(ir.IRBuilder.extract_element)


@define_intrinsic
def vote(_: Any, layer: Any) -> Any:
    """Return the sum of the units' votes, after their activation."""

    def emit(builder: Any, sums: Any) -> Any:
        leaked = builder.fmul(sums, _VECTOR(LEAKS.tolist()))
        activations = builder.select(builder.fcmp_ordered(">", sums, leaked), sums, leaked)
        votes = builder.fmul(activations, _VECTOR(VOTES.tolist()))
        # The upper half is added to the lower until one is left, in one order on every machine.
        half = UNITS // 2
        while half:
            places = ir.VectorType(_INDEX, half)
            lower = builder.shuffle_vector(votes, votes, places(list(range(half))))
            upper = builder.shuffle_vector(votes, votes, places(list(range(half, 2 * half))))
            votes = builder.fadd(lower, upper)
            half //= 2
        return builder.extract_element(votes, _INDEX(0))

    return types.float32(_LAYER), emitting(emit)


define_operator(_LAYER, operator.add, ir.IRBuilder.fadd)


def new_critic(rng: np.random.Generator) -> Array:
    """Return the weights of an untaught critic, float32 [input, unit]. They learn in place."""
    weights = np.zeros((critic_inputs.ALL_INPUTS, UNITS), np.float32)
    weights[: critic_inputs.SKYLINE_INPUTS] = rng.uniform(
        -_FIRST_WEIGHTS, _FIRST_WEIGHTS, (critic_inputs.SKYLINE_INPUTS, UNITS)
    )
    return weights


def restored_critic(saved: Array) -> Array:
    """Return a copy of a saved critic. The kernels trust its shape, so that is checked."""
    if saved.shape != (critic_inputs.ALL_INPUTS, UNITS):
        raise InputError("the saved critic is not one that this release knows. Upgrade tetris-ne")
    return saved.copy()


def new_reading() -> Array:
    """Return the room that `value` and `learn_from_board` work in."""
    reading = np.zeros(1, _READING)
    reading["held"] = NO_PIECE
    reading["lines"] = critic_inputs.NO_GRAVITY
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
    count = critic_inputs.read_board(reading, board, False)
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
    count = critic_inputs.read_board(reading, board, mirrored)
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
