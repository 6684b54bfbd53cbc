"""The banks that `banks` plays: vectors with a 16-bit word for each column filter or midpoint.

Where registers are narrower, a vector takes several. They share the work of finding what to load.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from tetris_ne.games.tetris.kernel.lanes import (
    define_integer_operators,
    define_intrinsic,
    define_local_vectors,
    define_row_load,
    emitting,
    vector_type,
)
from tetris_ne.games.tetris.network.genes import AFTER, COLUMN, INPUT_COUNT, LOCKED, ROW, Output
from tetris_ne.games.tetris.rules.pieces import ROWS, WIDTH
from tetris_ne.networks.genes import MAX_MODULES, WEIGHT_STEPS
from tetris_ne.support.arrays import Array

Words = Any
BANK_LANES = 32
_WORD_BITS = 16
_VECTOR = ir.VectorType(ir.IntType(_WORD_BITS), BANK_LANES)
_BYTES = ir.VectorType(ir.IntType(8), 2 * BANK_LANES)
_WORDS = vector_type("Words", _VECTOR)
load_words = define_row_load(_WORDS, element_bytes=2)
local_vectors = define_local_vectors(_WORDS)
splat = define_integer_operators(_WORDS)
# A row or a column is looked up in four chunks of five cells.
CHUNK_BITS = 5
CHUNKS = ROWS // CHUNK_BITS
CHUNK_CODES = 1 << CHUNK_BITS
# A weight has 18 bits, so it is split in two that fit a lane.
LOW_WEIGHT_BITS = 9
# A line's *mark* has this plus its index in the low byte, and this less its index in the high one.
# So the largest bytes of some marks differ by the sum of their highest and their lowest index.
_PAST_ANY_INDEX = 32
BYTE_BITS = 8
# Rows and columns never share a bank, so each may end in one that is not full.
MOST_BANKS = MAX_MODULES // BANK_LANES + 1
BANK = np.dtype(
    [
        # Over the chunks of a line these add up to the threshold less 1, less each filter's sum.
        ("shortfalls", np.int16, (CHUNKS, CHUNK_CODES, BANK_LANES)),
        ("marks", np.int16, (ROWS, BANK_LANES)),  # of each line, in the lanes of midpoints
        ("is_count", np.int16, (BANK_LANES,)),  # all ones, or none
        # Of all modules, then of those on s′, and on s″: the low and the high bits of its steps.
        ("weights", np.int16, (INPUT_COUNT, 2, BANK_LANES)),
        # The largest marks of the empty rows that fire, from each one up, if the filters read rows.
        ("on_empty_rows", np.int16, (ROWS + 1, BANK_LANES)),
        ("shape", np.int16, (BANK_LANES,)),  # only the first counts; the rest keeps vectors aligned
    ]
)
_CELLS_OF_CODES = np.arange(CHUNK_CODES)[:, None] >> np.arange(CHUNK_BITS) & 1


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


def plan_banks(modules: Array, banks: Array) -> int:
    """Fill BANK records with MODULE records of row and column filters, and return how many."""
    count = 0
    for shape in (ROW, COLUMN):
        alike = modules[modules["shape"] == shape]
        for first in range(0, len(alike), BANK_LANES):
            _fill(banks[count], alike[first : first + BANK_LANES], shape)
            count += 1
    return count


def _fill(bank: Array, modules: Array, shape: int) -> None:
    used = slice(len(modules))
    # A column's taps run from the top, and its bits from the bottom.
    taps = modules["taps"] if shape == ROW else modules["taps"][:, ::-1]
    by_chunk = taps.T.reshape(CHUNKS, CHUNK_BITS, len(modules))
    bank["shortfalls"][:, :, used] = -(_CELLS_OF_CODES @ by_chunk)
    bank["shortfalls"][0, :, used] += modules["threshold"] - 1
    is_midpoint = modules["output"] == Output.MIDPOINT
    bank["is_count"][used] = np.where(is_midpoint, 0, -1)
    # Columns are indexed from the right.
    indices = np.arange(ROWS) if shape == ROW else np.arange(WIDTH)[::-1]
    bank["marks"][: len(indices), used] = np.outer(_marks(indices, indices), is_midpoint)
    steps = (modules["weight"] * WEIGHT_STEPS).astype(np.int64)
    high, low = np.divmod(steps, 1 << LOW_WEIGHT_BITS)
    bank["weights"][:, :, used] = low, high
    for source in (LOCKED, AFTER):
        bank["weights"][source, :, used] *= modules["input"] == source
    if shape == ROW:
        fires_when_empty = modules["threshold"] <= 0
        bank["on_empty_rows"][:ROWS, used] = np.outer(_marks(ROWS - 1, indices), fires_when_empty)
    bank["shape"] = shape


def _marks(highest: Array | int, lowest: Array) -> Array:
    marks: Array = (_PAST_ANY_INDEX + highest) | (_PAST_ANY_INDEX - lowest) << BYTE_BITS
    return marks
