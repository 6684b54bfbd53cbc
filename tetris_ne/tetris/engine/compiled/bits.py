"""LLVM intrinsics for vectors of 16-bit words, one register wide.

They let Numba code use bitwise and arithmetic operators on all the lanes of a vector at once.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from tetris_ne.jit import inline, processor
from tetris_ne.tetris.engine.compiled.lanes import (
    define_integer_operators,
    define_intrinsic,
    define_local_vectors,
    define_row_load,
    emitting,
    vector_type,
)

Bits = Any
LANES = 32 if "+avx512bw" in processor()[1] else 16
_WORD_BITS = 16
_WORD = ir.IntType(_WORD_BITS)
_VECTOR = ir.VectorType(_WORD, LANES)
_BITS = vector_type("Bits", _VECTOR)
load_bits = define_row_load(_BITS, element_bytes=2)
local_vectors = define_local_vectors(_BITS)
splat = define_integer_operators(_BITS)


def _call(builder: Any, name: str, *arguments: Any) -> Any:
    signature = ir.FunctionType(_VECTOR, [_VECTOR] * len(arguments))
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{LANES}i16")
    return builder.call(function, arguments)


@define_intrinsic
def word(_: Any, vector: Any, index: Any) -> Any:
    """Return the number in one lane."""
    return types.int16(_BITS, types.int64), emitting(ir.IRBuilder.extract_element)


@define_intrinsic
def any_bit(_: Any, vector: Any) -> Any:
    """Tell whether any lane has a bit set."""

    def emit(builder: Any, value: Any) -> Any:
        whole = ir.IntType(_WORD_BITS * LANES)
        return builder.icmp_unsigned("!=", builder.bitcast(value, whole), whole(0))

    return types.boolean(_BITS), emitting(emit)


@define_intrinsic
def count_bits(_: Any, vector: Any) -> Any:
    """Return the number of set bits in each lane."""
    return _BITS(_BITS), emitting(lambda builder, value: _call(builder, "ctpop", value))


@define_intrinsic
def larger(_: Any, left: Any, right: Any) -> Any:
    """Return the larger of two signed numbers in each lane."""
    return _BITS(_BITS, _BITS), emitting(lambda builder, a, b: _call(builder, "smax", a, b))


@define_intrinsic
def equal(_: Any, left: Any, right: Any) -> Any:
    """Return all ones in the lanes where two vectors are equal, and 0 in the others."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        return builder.sext(builder.icmp_unsigned("==", a, b), _VECTOR)

    return _BITS(_BITS, _BITS), emitting(emit)


@inline
def is_negative(vector: Bits) -> Bits:
    """Return 1 in the lanes whose sign bit is set, and 0 in the others."""
    return vector >> (_WORD_BITS - 1)


@inline
def inverted(vector: Bits) -> Bits:
    """Return the vector with every bit flipped."""
    return vector ^ -1


@define_intrinsic
def store_halves(_: Any, target: Any, halves: Any) -> Any:
    """Write half of each lane's number to as many float32 in memory."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        base, vector = arguments
        floats = ir.VectorType(ir.FloatType(), LANES)
        values = builder.fmul(builder.sitofp(vector, floats), floats([0.5] * LANES))
        builder.store(values, builder.bitcast(base, floats.as_pointer()), 4)
        return context.get_dummy_value()

    return types.none(target, _BITS), emit


@define_intrinsic
def add_weighted(_: Any, totals: Any, counts: Any, weight: Any) -> Any:
    """Add `counts` times `weight` to as many float64 in memory."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        base, vector, factor = arguments
        floats = ir.VectorType(ir.DoubleType(), LANES)
        index = ir.IntType(32)
        first = builder.insert_element(ir.Constant(floats, None), factor, index(0))
        factors = builder.shuffle_vector(
            first, first, ir.Constant(ir.VectorType(index, LANES), None)
        )
        address = builder.bitcast(base, floats.as_pointer())
        product = builder.fmul(builder.sitofp(vector, floats), factors, flags=("contract",))
        total = builder.fadd(builder.load(address, align=8), product, flags=("contract",))
        builder.store(total, address, 8)
        return context.get_dummy_value()

    return types.none(totals, _BITS, types.float64), emit
