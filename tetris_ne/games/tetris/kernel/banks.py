"""Column filters and midpoints, with a module in each vector lane.

A *line* is a row or a column, whichever a bank's filters read. A piece changes at most four, so a
placement joins those with what is known of the lines before them and after them.
"""

from typing import Any

import numpy as np

from tetris_ne.games.tetris.kernel import bank_plan, bitboard
from tetris_ne.games.tetris.kernel.lanes import Pointer, pointer
from tetris_ne.games.tetris.kernel.tables import BOTH, Program
from tetris_ne.games.tetris.network.genes import ROW
from tetris_ne.games.tetris.rules.pieces import ROWS, WIDTH
from tetris_ne.networks.genes import WEIGHT_STEPS
from tetris_ne.support.jit import helper, inline

Bank = Any
# Of the lines on which each module fires: their number, and the largest bytes of their marks.
Firings = tuple[bank_plan.Words, bank_plan.Words]
_VECTORS = 2 * (ROWS + 1)  # for the Firings before or after each line
_LOW_BYTE = (1 << bank_plan.BYTE_BITS) - 1
# By the shape of a bank's filters, and then of the piece: its cells in each line, and its lines.
_CELLS = np.array([bitboard.SHAPE_ROWS, bitboard.SHAPE_COLUMN_BITS])
_EXTENTS = np.array([bitboard.SHAPE_HEIGHT, bitboard.SHAPE_WIDTH])
_SHAPES = len(bitboard.SHAPE_ROWS)


@inline
def _line(bank: Bank, board: Pointer, place: int) -> int:
    return int(
        board[bitboard.ROW_AT + place]
        if bank.shape[0] == ROW
        else bitboard.column_bits(board, place)
    )


@inline
def _chunk_shortfall(bank: Bank, cells: int, chunk: int) -> bank_plan.Words:
    code = (cells >> bank_plan.CHUNK_BITS * chunk) & (bank_plan.CHUNK_CODES - 1)
    return bank_plan.load_words(pointer(bank.shortfalls), bank_plan.CHUNK_CODES * chunk + code)


@inline
def _with_line(firings: Firings, bank: Bank, place: int, cells: int) -> Firings:
    """Return the firings with those on one more line, at that `place` from the bottom or left."""
    shortfall = _chunk_shortfall(bank, cells, 0) + _chunk_shortfall(bank, cells, 1)
    if cells >> 2 * bank_plan.CHUNK_BITS:  # only a tall column reaches the other chunks
        shortfall = shortfall + _chunk_shortfall(bank, cells, 2) + _chunk_shortfall(bank, cells, 3)
    fires = bank_plan.where_negative(shortfall)
    count, ends = firings
    return count - fires, bank_plan.larger_bytes(
        ends, fires & bank_plan.load_words(pointer(bank.marks), place)
    )


@inline
def _joined(first: Firings, second: Firings) -> Firings:
    return first[0] + second[0], bank_plan.larger_bytes(first[1], second[1])


@inline
def _worth(firings: Firings, bank: Bank, source: int) -> float:
    count, ends = firings
    of_midpoints = (ends & _LOW_BYTE) - (ends >> bank_plan.BYTE_BITS)
    of_counts = (count << 1) & bank_plan.load_words(pointer(bank.is_count), 0)
    halves = of_midpoints + of_counts
    low = bank_plan.load_words(pointer(bank.weights), 2 * source)
    high = bank_plan.load_words(pointer(bank.weights), 2 * source + 1)
    return float(
        bank_plan.dot(halves, low, halves << bank_plan.LOW_WEIGHT_BITS, high) * (0.5 / WEIGHT_STEPS)
    )


@inline
def _beyond(bank: Bank, length: int) -> Firings:
    """Return the firings past the first `length` lines: on empty rows, or for columns none.

    No filter that counts rows is in a bank, so their number is not needed.
    """
    return bank_plan.splat(0), bank_plan.load_words(pointer(bank.on_empty_rows), length)


@inline
def _store(vectors: Pointer, place: int, firings: Firings) -> None:
    vectors[2 * place] = firings[0]
    vectors[2 * place + 1] = firings[1]


@inline
def _stored(vectors: Pointer, place: int) -> Firings:
    return vectors[2 * place], vectors[2 * place + 1]


@helper
def banks_worth(program: Program, source: int, board: Pointer) -> float:
    """Return the weighted outputs of the banks' modules that read s′, or of those that read s″."""
    total = 0.0
    for number in range(program.bank_count):
        bank = program.banks[number]
        length = bitboard.stack_height(board) if bank.shape[0] == ROW else WIDTH
        firings = _beyond(bank, length)
        for place in range(length):
            firings = _with_line(firings, bank, place, _line(bank, board, place))
        total += _worth(firings, bank, source)
    return total


@helper
def add_bank(bank: Bank, work: Any, first: int, slots: int, fatal: float) -> None:
    """Add a bank's worth to each score above `fatal`, as if the placement cleared no line."""
    kind = np.int64(bank.shape[0])
    length = min(work.top + bitboard.BOX, ROWS) if kind == ROW else WIDTH
    lines = pointer(work.scratch)
    before = bank_plan.local_vectors(_VECTORS)
    after = bank_plan.local_vectors(_VECTORS)
    none = bank_plan.splat(0), bank_plan.splat(0)
    firings = none
    for place in range(length):
        lines[place] = _line(bank, pointer(work.board), place)
        own = _with_line(none, bank, place, lines[place])
        _store(after, place, own)
        _store(before, place, firings)
        firings = _joined(firings, own)
    firings = _beyond(bank, length)
    _store(after, length, firings)
    for place in range(length - 1, -1, -1):
        firings = _joined(firings, _stored(after, place))
        _store(after, place, firings)

    for slot in range(slots):
        if pointer(work.scores)[slot] <= fatal:
            continue
        x = pointer(bitboard.PLACEMENT_COLUMN)[first + slot]
        y = pointer(work.landings)[slot]
        start, shift = (y, x) if kind == ROW else (x, y)
        shape = _SHAPES * kind + pointer(bitboard.PLACEMENT_SHAPE)[first + slot]
        extent = pointer(_EXTENTS)[shape]
        firings = _joined(_stored(before, start), _stored(after, start + extent))
        for k in range(extent):
            cells = lines[start + k] | pointer(_CELLS)[bitboard.BOX * shape + k] << shift
            firings = _with_line(firings, bank, start + k, cells)
        pointer(work.scores)[slot] += _worth(firings, bank, BOTH)
