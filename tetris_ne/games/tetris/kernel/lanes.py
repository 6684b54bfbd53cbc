"""LLVM intrinsics: vectors of four float64, raw pointers and bit counts.

None names an instruction set. LLVM picks AVX2, SSE2 or NEON for the machine at hand.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from tetris_ne.support.jit import INLINE_OPTIONS, inline

Lanes = Any
Pointer = Any
FLOAT_LANES = 4
WORD_BITS = 64
_VECTOR = ir.VectorType(ir.DoubleType(), FLOAT_LANES)
_INDEX = ir.IntType(32)
_WORD = ir.IntType(WORD_BITS)
# Scores are exact, so fusing cannot change them. Reordering is not allowed, because LLVM would
# turn short independent sums into one long chain.
_EXACT = ("contract", "nsz")
_INTEGER_OPERATORS = {
    operator.and_: ir.IRBuilder.and_,
    operator.or_: ir.IRBuilder.or_,
    operator.xor: ir.IRBuilder.xor,
    operator.add: ir.IRBuilder.add,
    operator.sub: ir.IRBuilder.sub,
    operator.mul: ir.IRBuilder.mul,
    operator.lshift: ir.IRBuilder.shl,
    operator.rshift: ir.IRBuilder.lshr,
}
_LLVM_TYPES: dict[str, Any] = {}


class _VectorType(types.Type):  # type: ignore[misc]
    """A Numba type for an LLVM vector, told apart by its name."""


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _LLVM_TYPES[numba_type.name])


def vector_type(name: str, llvm_type: Any) -> Any:
    """Return a new Numba type that stands for an LLVM vector type."""
    _LLVM_TYPES[name] = llvm_type
    return _VectorType(name)


_LANES = vector_type("Lanes", _VECTOR)


def define_intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Apply Numba's `intrinsic`, with a type that mypy understands."""
    defined: Callable[..., Any] = intrinsic(definition)
    return defined


def emitting(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Adapt a function of a builder and its values to Numba's form for code generators."""
    return lambda context, builder, signature, arguments: emit(builder, *arguments)


@define_intrinsic
def lanes(_: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """Return a vector of four numbers."""

    def emit(builder: Any, *values: Any) -> Any:
        vector = ir.Constant(_VECTOR, None)
        for index, value in enumerate(values):
            vector = builder.insert_element(vector, value, _INDEX(index))
        return vector

    return _LANES(*[types.float64] * FLOAT_LANES), emitting(emit)


@define_intrinsic
def lane(_: Any, vector: Any, index: Any) -> Any:
    """Return the number in one lane."""
    return types.float64(_LANES, types.int32), emitting(ir.IRBuilder.extract_element)


@define_intrinsic
def load(_: Any, source: Any, index: Any) -> Any:
    """Return the four float64 that start at `source[index]`."""

    def emit(builder: Any, base: Any, offset: Any) -> Any:
        address = builder.bitcast(builder.gep(base, [offset]), _VECTOR.as_pointer())
        return builder.load(address, align=8)

    return _LANES(source, types.int64), emitting(emit)


@define_intrinsic
def store(_: Any, target: Any, index: Any, vector: Any) -> Any:
    """Write a vector to the four float64 that start at `target[index]`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        base, offset, value = arguments
        address = builder.bitcast(builder.gep(base, [offset]), _VECTOR.as_pointer())
        builder.store(value, address, align=8)
        return context.get_dummy_value()

    return types.none(target, types.int64, _LANES), emit


@define_intrinsic
def maximum(_: Any, left: Any, right: Any) -> Any:
    """Return the larger of two numbers in each lane."""
    emit = emitting(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
    return _LANES(_LANES, _LANES), emit


@define_intrinsic
def pointer(_: Any, array: Any) -> Any:
    """Return an array's data, to index without Python's check for negative indices."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), emit


@define_intrinsic
def moved(_: Any, start: Any, elements: Any) -> Any:
    """Return a pointer that lies some elements further on."""
    emit = emitting(lambda builder, base, offset: builder.gep(base, [offset]))
    return start(start, types.int64), emit


@define_intrinsic
def address_of(_: Any, start: Any) -> Any:
    """Return a pointer as a whole number."""
    return types.int64(start), emitting(lambda builder, base: builder.ptrtoint(base, _WORD))


@define_intrinsic
def floats_at(_: Any, address: Any) -> Any:
    """Return a whole number as a pointer to float64."""
    emit = emitting(lambda builder, word: builder.inttoptr(word, ir.DoubleType().as_pointer()))
    return types.CPointer(types.float64)(types.int64), emit


@define_intrinsic
def as_words(_: Any, start: Any) -> Any:
    """Return a pointer to the same memory, read as int64."""
    emit = emitting(lambda builder, base: builder.bitcast(base, _WORD.as_pointer()))
    return types.CPointer(types.int64)(start), emit


@define_intrinsic
def opaque(_: Any, number: Any) -> Any:
    """Return the number, hidden from the optimiser, so that a loop up to it is not unrolled."""

    def emit(builder: Any, value: Any) -> Any:
        return builder.asm(ir.FunctionType(_WORD, [_WORD]), "", "=r,0", [value], side_effect=False)

    return types.int64(types.int64), emitting(emit)


@define_intrinsic
def popcount(_: Any, bits: Any) -> Any:
    """Return the number of set bits."""
    return types.int64(types.int64), emitting(ir.IRBuilder.ctpop)


@define_intrinsic
def bit_length(_: Any, bits: Any) -> Any:
    """Return the place of the highest set bit plus 1, or 0 if none is set."""

    def emit(builder: Any, value: Any) -> Any:
        return builder.sub(value.type(WORD_BITS), builder.ctlz(value, ir.IntType(1)(0)))

    return types.int64(types.int64), emitting(emit)


def define_row_load(vector: Any, element_bytes: int) -> Callable[..., Any]:
    """Return an intrinsic that reads a row of an array whose rows are vectors."""

    def emit(builder: Any, base: Any, index: Any) -> Any:
        rows = builder.bitcast(base, _LLVM_TYPES[vector.name].as_pointer())
        return builder.load(builder.gep(rows, [index]), align=element_bytes)

    @define_intrinsic
    def load_row(_: Any, source: Any, row: Any) -> Any:
        return vector(source, types.int64), emitting(emit)

    return load_row


def define_local_vectors(vector: Any) -> Callable[..., Any]:
    """Return an intrinsic that makes room on the stack for a constant number of vectors."""
    llvm_type = _LLVM_TYPES[vector.name]

    @define_intrinsic
    def local_vectors(_: Any, count: Any) -> Any:
        if not isinstance(count, types.IntegerLiteral):
            return None
        size = count.literal_value
        emit = emitting(lambda builder, _: cgutils.alloca_once(builder, llvm_type, size))
        return types.CPointer(vector)(count), emit

    return local_vectors


def define_operator(
    vector: Any, python_operator: Any, instruction: Callable[..., Any], spread: Any = None
) -> None:
    """Define an operator between two vectors.

    With `spread`, which puts a number in every lane, it also takes a vector and a number.
    """

    @define_intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        return vector(vector, vector), emitting(instruction)

    def choose(left: Any, right: Any) -> Any:
        def on_vector(left: Any, right: Any) -> Any:
            return apply(left, right)

        def on_number(left: Any, right: Any) -> Any:
            return apply(left, spread(right))

        if left != vector or (right != vector and spread is None):
            return None
        return on_vector if right == vector else on_number

    overload(python_operator, jit_options=INLINE_OPTIONS)(choose)


def define_integer_operators(vector: Any) -> Callable[..., Any]:
    """Define the bitwise and arithmetic operators for a vector of whole numbers.

    Return the intrinsic by which they also take a number, which puts it in every lane.
    """
    llvm_type = _LLVM_TYPES[vector.name]

    def emit(builder: Any, value: Any) -> Any:
        empty = ir.Constant(llvm_type, None)
        first = builder.insert_element(empty, builder.trunc(value, llvm_type.element), _INDEX(0))
        all_zeros = ir.Constant(ir.VectorType(_INDEX, llvm_type.count), None)
        return builder.shuffle_vector(first, empty, all_zeros)

    @define_intrinsic
    def splat(_: Any, number: Any) -> Any:
        return vector(types.int64), emitting(emit)

    for python_operator, instruction in _INTEGER_OPERATORS.items():
        define_operator(vector, python_operator, instruction, splat)
    return splat


@inline
def _in_every_lane(number: float) -> Lanes:
    return lanes(number, number, number, number)


for _operator, _instruction in (
    (operator.add, ir.IRBuilder.fadd),
    (operator.sub, ir.IRBuilder.fsub),
    (operator.mul, ir.IRBuilder.fmul),
):
    define_operator(_LANES, _operator, partial(_instruction, flags=_EXACT), _in_every_lane)
