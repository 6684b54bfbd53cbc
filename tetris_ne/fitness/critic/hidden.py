"""The critic's hidden layer as one LLVM vector, so that its sums stay in registers."""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from tetris_ne.engine.compiled.lanes import (
    define_intrinsic,
    define_operator,
    define_row_load,
    emitting,
    vector_type,
)

Layer = Any
UNITS = 64
# Only the first layer learns. Unit 0 is linear; the others are leaky, and vote up and down in turn.
LEAKS = np.array([1.0] + [0.05] * (UNITS - 1), np.float32)
VOTES = np.array([0.5] + [0.2 if unit % 2 else -0.2 for unit in range(1, UNITS)], np.float32)
_VECTOR, _INDEX = ir.VectorType(ir.FloatType(), UNITS), ir.IntType(32)
_LAYER = vector_type("Layer", _VECTOR)
layer_at = define_row_load(_LAYER, element_bytes=4)


@define_intrinsic
def unit_of(_: Any, layer: Any, index: Any) -> Any:
    return types.float32(_LAYER, types.int32), emitting(ir.IRBuilder.extract_element)


@define_intrinsic
def vote(_: Any, layer: Any) -> Any:
    """The sum of the units' votes, after their activation."""

    def emit(builder: Any, sums: Any) -> Any:
        leaked = builder.fmul(sums, _VECTOR(LEAKS.tolist()))
        active = builder.select(builder.fcmp_ordered(">", sums, leaked), sums, leaked)
        votes, count = builder.fmul(active, _VECTOR(VOTES.tolist())), UNITS
        while count := count // 2:
            mask = ir.VectorType(_INDEX, count)
            halves = (mask(list(range(start, start + count))) for start in (0, count))
            votes = builder.fadd(*(builder.shuffle_vector(votes, votes, half) for half in halves))
        return builder.extract_element(votes, _INDEX(0))

    return types.float32(_LAYER), emitting(emit)


define_operator(_LAYER, operator.add, ir.IRBuilder.fadd)
