"""LLVM intrinsics that look at all 16 cells of a board, or at many modules, at once.

A set of cells is a 16-bit number, with bit i for cell i.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tetris_ne.games.twenty48.rules import CELLS, LEVEL_BITS

LANES = 32  # modules side by side
_BYTE = ir.IntType(8)
_WORD = ir.IntType(64)
_LEVELS = ir.VectorType(_BYTE, CELLS)
_PLACES = ir.VectorType(ir.IntType(32), CELLS)
_HALF = ir.VectorType(_BYTE, CELLS // 2)
_EVEN_CELLS = 0x0F0F0F0F0F0F0F0F
_define: Any = intrinsic


def _levels(builder: Any, board: Any) -> Any:
    """Emit a vector with the level of each cell."""
    evens = builder.and_(board, _WORD(_EVEN_CELLS))
    odds = builder.and_(builder.lshr(board, _WORD(LEVEL_BITS)), _WORD(_EVEN_CELLS))
    in_turn = _PLACES([cell // 2 + cell % 2 * _HALF.count for cell in range(CELLS)])
    return builder.shuffle_vector(
        builder.bitcast(evens, _HALF), builder.bitcast(odds, _HALF), in_turn
    )


def _cells_above(_: Any, board: Any, level: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, bound = arguments
        first = builder.insert_element(_LEVELS(None), builder.trunc(bound, _BYTE), _WORD(0))
        bounds = builder.shuffle_vector(first, first, _PLACES(None))
        is_above = builder.icmp_signed(">", _levels(builder, word), bounds)
        return builder.zext(builder.bitcast(is_above, ir.IntType(CELLS)), _WORD)

    return types.int64(types.int64, types.int64), emit


def _top_level(_: Any, board: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        name = f"llvm.vector.reduce.umax.v{CELLS}i8"
        kind = ir.FunctionType(_BYTE, [_LEVELS])
        largest = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.zext(builder.call(largest, [_levels(builder, arguments[0])]), _WORD)

    return types.int64(types.int64), emit


def _count_bits(_: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return number(number), emit


def _add_products(_: Any, sums: Any, i: Any, firings: Any, j: Any, factors: Any, k: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = []
        for kind, array, row in zip(
            signature.args[::2], arguments[::2], arguments[1::2], strict=True
        ):
            vector = ir.VectorType(context.get_data_type(kind.dtype), LANES)
            first = context.make_array(kind)(context, builder, array).data
            rows.append(builder.gep(builder.bitcast(first, vector.as_pointer()), [row]))
        total, firing, factor = (builder.load(row, align=1) for row in rows)
        product = builder.mul(builder.sext(firing, total.type), factor)
        builder.store(builder.add(total, product), rows[0], align=1)
        return context.get_dummy_value()

    return types.none(sums, types.int64, firings, types.int64, factors, types.int64), emit


# sums[i] += firings[j] * factors[k], for rows of LANES int16, int8 and int16.
add_products = _define(_add_products)
cells_above = _define(_cells_above)  # the cells of a board whose level is above a given one
top_level = _define(_top_level)  # the level of a board's largest tile
count_bits = _define(_count_bits)  # in the type of its argument
