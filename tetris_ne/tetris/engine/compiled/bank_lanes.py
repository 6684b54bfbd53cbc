"""LLVM intrinsics for vectors with a 16-bit word for each module of a bank.

Where registers are narrower, a vector takes several. They share the work of finding what to load.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from tetris_ne.tetris.engine.compiled.lanes import (
    define_integer_operators,
    define_intrinsic,
    define_local_vectors,
    define_row_load,
    emitting,
    vector_type,
)

Words = Any
BANK_LANES = 32
_WORD_BITS = 16
_VECTOR = ir.VectorType(ir.IntType(_WORD_BITS), BANK_LANES)
_BYTES = ir.VectorType(ir.IntType(8), 2 * BANK_LANES)
_WORDS = vector_type("Words", _VECTOR)
load_words = define_row_load(_WORDS, element_bytes=2)
local_vectors = define_local_vectors(_WORDS)
splat = define_integer_operators(_WORDS)


@define_intrinsic
def larger_bytes(_: Any, left: Any, right: Any) -> Any:
    """Return the larger low byte and the larger high byte of each lane, as unsigned numbers."""

    def emit(builder: Any, *vectors: Any) -> Any:
        a, b = (builder.bitcast(vector, _BYTES) for vector in vectors)
        return builder.bitcast(builder.select(builder.icmp_unsigned(">", a, b), a, b), _VECTOR)

    return _WORDS(_WORDS, _WORDS), emitting(emit)


@define_intrinsic
def where_negative(_: Any, vector: Any) -> Any:
    """Return all ones in the lanes whose sign bit is set, and 0 in the others."""
    shifts = _VECTOR([_WORD_BITS - 1] * BANK_LANES)
    emit = emitting(lambda builder, value: builder.ashr(value, shifts))
    return _WORDS(_WORDS), emit


def _products_in_pairs(builder: Any, left: Any, right: Any) -> Any:
    """Multiply signed lanes, and add up neighbours in 32 bits. On x86 that is one instruction."""
    wide = ir.VectorType(ir.IntType(32), BANK_LANES)
    half = ir.VectorType(ir.IntType(32), BANK_LANES // 2)
    products = builder.mul(builder.sext(left, wide), builder.sext(right, wide))
    even = builder.shuffle_vector(products, products, half(list(range(0, BANK_LANES, 2))))
    odd = builder.shuffle_vector(products, products, half(list(range(1, BANK_LANES, 2))))
    return builder.add(even, odd)


@define_intrinsic
def dot(_: Any, first: Any, first_factors: Any, second: Any, second_factors: Any) -> Any:
    """Return the sum of two dot products of signed lanes, which must fit 32 bits.

    They are one function so that the lanes are added up once, which is most of the cost.
    """

    def emit(builder: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
        pairs = builder.add(_products_in_pairs(builder, a, b), _products_in_pairs(builder, c, d))
        signature = ir.FunctionType(ir.IntType(32), [pairs.type])
        name = f"llvm.vector.reduce.add.v{BANK_LANES // 2}i32"
        add_up = cgutils.get_or_insert_function(builder.module, signature, name)
        return builder.sext(builder.call(add_up, [pairs]), ir.IntType(64))

    return types.int64(_WORDS, _WORDS, _WORDS, _WORDS), emitting(emit)
