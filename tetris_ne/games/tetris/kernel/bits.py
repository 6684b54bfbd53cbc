"""Vectors of 16-bit words, one register wide, and the counters and tables that are made of them.

Numba code can use bitwise and arithmetic operators on all the lanes of a vector at once.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from tetris_ne.games.tetris.kernel.bitboard import (
    PLACEMENT_COLUMN,
    PLACEMENT_SHAPE,
    SHAPE_BOTTOMS,
    SHAPE_WIDTH,
)
from tetris_ne.games.tetris.kernel.lanes import (
    Pointer,
    define_integer_operators,
    define_intrinsic,
    define_local_vectors,
    define_row_load,
    emitting,
    moved,
    pointer,
    vector_type,
)
from tetris_ne.games.tetris.rules.pieces import FULL_ROW, PLACEMENT_COUNT, UNTOUCHED, WIDTH
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import inline, processor

Bits = Any
LANES = 32 if "+avx512bw" in processor()[1] else 16
_WORD_BITS = 16
_WORD = ir.IntType(_WORD_BITS)
_VECTOR = ir.VectorType(_WORD, LANES)
_BITS = vector_type("Bits", _VECTOR)
load_bits = define_row_load(_BITS, element_bytes=2)
local_vectors = define_local_vectors(_BITS)
splat = define_integer_operators(_BITS)
Counter = tuple[Bits, Bits, Bits, Bits, Bits]
_COUNT_BITS = 5
_LARGEST_COUNT = (1 << _COUNT_BITS) - 1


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


@inline
def no_counts() -> Counter:
    """Return a counter with every count at 0."""
    return splat(0), splat(0), splat(0), splat(0), splat(0)


@inline
def incremented(counter: Counter, cells: Bits) -> Counter:
    """Add 1 for each cell whose bit is set, by a ripple of half adders."""
    ones, twos, fours, eights, sixteens = counter
    two = ones & cells
    four = twos & two
    eight = fours & four
    return ones ^ cells, twos ^ two, fours ^ four, eights ^ eight, sixteens ^ eights & eight


@inline
def full_adder(first: Bits, second: Bits, third: Bits) -> tuple[Bits, Bits]:
    """Return the bits worth 1 and 2 of the sum of three bits."""
    either = first ^ second
    return either ^ third, first & second | either & third


@inline
def count_of_nine(
    first: tuple[Bits, Bits], second: tuple[Bits, Bits], third: tuple[Bits, Bits]
) -> Counter:
    """Return the sum of three results of `full_adder`."""
    ones, carry = full_adder(first[0], second[0], third[0])
    twos, fours = full_adder(first[1], second[1], third[1])
    four = twos & carry
    return ones, twos ^ carry, fours ^ four, fours & four, splat(0)


@inline
def at_least(counter: Counter, number: int) -> Bits:
    """Return the cells whose count reaches `number`, comparing from the lowest bit up."""
    number = min(max(number, 0), _LARGEST_COUNT)
    reached = splat(FULL_ROW)
    for bit in range(_COUNT_BITS):
        reached = reached & counter[bit] if number >> bit & 1 else reached | counter[bit]
    return reached & FULL_ROW


@inline
def sum_of_counts(counter: Counter) -> Bits:
    """Return the sum of the counts of all cells of each lane."""
    total = splat(0)
    for bit in range(_COUNT_BITS):
        total = total + (count_bits(counter[bit]) << bit)
    return total


@inline
def kept(counter: Counter, cells: Bits) -> Counter:
    """Return the counter with the counts of all but `cells` back at 0."""
    ones, twos, fours, eights, sixteens = counter
    return ones & cells, twos & cells, fours & cells, eights & cells, sixteens & cells


@inline
def count_at(counter: Counter, x: int) -> Bits:
    """Return the count of the cell in column `x`, as a number in each lane."""
    total = splat(0)
    for bit in range(_COUNT_BITS):
        total = total | (counter[bit] >> x & 1) << bit
    return total


def table_of(values: Array) -> Array:
    """Return values [row of the table, placement] as int16, with room for the last vector."""
    return np.ascontiguousarray(np.pad(values, ((0, 0), (0, LANES))), np.int16)


def table_by_column(by_shape: Array, untouched: int) -> Array:
    """Turn values [shape, column of the shape] into a table [column of the board, placement]."""
    table = np.full((WIDTH, PLACEMENT_COUNT), untouched)
    for placement, (shape, x) in enumerate(zip(PLACEMENT_SHAPE, PLACEMENT_COLUMN, strict=True)):
        table[x : x + SHAPE_WIDTH[shape], placement] = by_shape[shape, : SHAPE_WIDTH[shape]]
    return table_of(table)


_BOTTOMS = table_by_column(SHAPE_BOTTOMS, untouched=UNTOUCHED)


@inline
def for_lanes(table: Array, row: int, first: int) -> Bits:
    """Return a row of a table as a vector, from the placement `first` on."""
    return load_bits(moved(pointer(table), (PLACEMENT_COUNT + LANES) * row + first), 0)


@inline
def landing_rows(heights: Pointer, first: int) -> Bits:
    """Return the landing row of each placement from `first` on, given the column heights."""
    landings = splat(0)
    for x in range(WIDTH):
        landings = larger(landings, splat(heights[x]) - for_lanes(_BOTTOMS, x, first))
    return landings
