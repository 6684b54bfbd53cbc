"""The critic's hidden layer as one LLVM vector, so that its sums stay in registers."""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from tetris_ne.tetris.engine.compiled.lanes import (
    define_intrinsic,
    define_operator,
    define_row_load,
    emitting,
    vector_type,
)

Layer = Any
UNITS = 64
# Only the first layer learns. One unit is linear.
# The others are leaky, and vote up and down in turn.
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
