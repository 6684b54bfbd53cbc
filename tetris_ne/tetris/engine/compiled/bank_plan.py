"""Lowers the column filters, and the midpoints of row filters, to the banks that `banks` plays."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.method.networks.genes import MAX_MODULES, WEIGHT_STEPS
from tetris_ne.tetris.engine.compiled.bank_lanes import BANK_LANES
from tetris_ne.tetris.game.pieces import ROWS, WIDTH
from tetris_ne.tetris.network.genes import AFTER, COLUMN, INPUT_COUNT, LOCKED, ROW, Output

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
