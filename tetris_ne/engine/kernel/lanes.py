"""LLVM intrinsics: vectors of four float64, raw pointers and bit counts.

None names an instruction set. LLVM picks AVX2, SSE2 or NEON for the machine at hand.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

Lanes = Any
Pointer = Any
_VECTOR = ir.VectorType(ir.DoubleType(), 4)
_INDEX, _WORD = ir.IntType(32), ir.IntType(64)
# Scores are exact, so fusing cannot change them. Reordering is not allowed, because LLVM would
# turn short independent sums into one long chain.
_EXACT = ("contract", "nsz")


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    defined: Callable[..., Any] = intrinsic(definition)
    return defined


def _emitting(emit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, arguments: emit(builder, *arguments)


@_intrinsic
def lanes(_: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    def emit(builder: Any, *values: Any) -> Any:
        vector = ir.Constant(_VECTOR, None)
        for index, value in enumerate(values):
            vector = builder.insert_element(vector, value, _INDEX(index))
        return vector

    return _LANES(*[types.float64] * 4), _emitting(emit)


@_intrinsic
def lane(_: Any, vector: Any, index: Any) -> Any:
    return types.float64(_LANES, types.int32), _emitting(ir.IRBuilder.extract_element)


@_intrinsic
def load(_: Any, source: Any, index: Any) -> Any:
    def emit(builder: Any, base: Any, offset: Any) -> Any:
        address = builder.bitcast(builder.gep(base, [offset]), _VECTOR.as_pointer())
        return builder.load(address, align=8)

    return _LANES(source, types.int64), _emitting(emit)


@_intrinsic
def store(_: Any, target: Any, index: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        base, offset, value = arguments
        builder.store(value, builder.bitcast(builder.gep(base, [offset]), _VECTOR.as_pointer()), 8)
        return context.get_dummy_value()

    return types.none(target, types.int64, _LANES), emit


@_intrinsic
def maximum(_: Any, left: Any, right: Any) -> Any:
    emit = _emitting(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
    return _LANES(_LANES, _LANES), emit


@_intrinsic
def pointer(_: Any, array: Any) -> Any:
    """An array's data, to index without Python's check for negative indices."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), emit


@_intrinsic
def moved(_: Any, start: Any, elements: Any) -> Any:
    emit = _emitting(lambda builder, base, offset: builder.gep(base, [offset]))
    return start(start, types.int64), emit


@_intrinsic
def address_of(_: Any, start: Any) -> Any:
    return types.int64(start), _emitting(lambda builder, base: builder.ptrtoint(base, _WORD))


@_intrinsic
def floats_at(_: Any, address: Any) -> Any:
    emit = _emitting(lambda builder, word: builder.inttoptr(word, ir.DoubleType().as_pointer()))
    return types.CPointer(types.float64)(types.int64), emit


@_intrinsic
def as_words(_: Any, start: Any) -> Any:
    """The same memory, read as int64."""
    emit = _emitting(lambda builder, base: builder.bitcast(base, _WORD.as_pointer()))
    return types.CPointer(types.int64)(start), emit


@_intrinsic
def opaque(_: Any, number: Any) -> Any:
    """The same number, hidden from the optimiser, so that a loop up to it is not unrolled."""

    def emit(builder: Any, value: Any) -> Any:
        return builder.asm(ir.FunctionType(_WORD, [_WORD]), "", "=r,0", [value], side_effect=False)

    return types.int64(types.int64), _emitting(emit)


@_intrinsic
def popcount(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), _emitting(ir.IRBuilder.ctpop)


@_intrinsic
def bit_length(_: Any, bits: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        return builder.sub(value.type(64), builder.ctlz(value, ir.IntType(1)(0)))

    return types.int64(types.int64), _emitting(emit)


def _define_operator(python_operator: Any, instruction: str) -> None:
    @_intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        emit = _emitting(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_EXACT))
        return _LANES(_LANES, _LANES), emit

    def choose(left: Any, right: Any) -> Any:
        def on_lanes(left: Any, right: Any) -> Any:
            return apply(left, right)

        def on_number(left: Any, right: Any) -> Any:
            return apply(left, lanes(right, right, right, right))

        if left != _LANES:
            return None
        return on_lanes if right == _LANES else on_number

    overload(python_operator, jit_options={"forceinline": True})(choose)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
