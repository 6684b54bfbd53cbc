"""Lowers the column filters, and the midpoints of row filters, to the banks that `banks` plays."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.bits import LANES
from tetris_ne.game.pieces import ROWS
from tetris_ne.network.genes import (
    AFTER,
    COLUMN,
    INPUT_COUNT,
    LOCKED,
    MAX_MODULES,
    ROW,
    WEIGHT_STEPS,
    Output,
)

# A row or a column is looked up in four chunks of five cells.
CHUNK_BITS = 5
CHUNKS = ROWS // CHUNK_BITS
CHUNK_CODES = 1 << CHUNK_BITS
# A weight has 18 bits, so it is split in two that fit a lane.
LOW_WEIGHT_BITS = 9
PAST_ANY_INDEX = 32
# Rows and columns never share a bank, so each may end in one that is not full.
MOST_BANKS = MAX_MODULES // LANES + 1

BANK = np.dtype(
    [
        # Over the chunks of a line these add up to the threshold less 1, less each filter's sum.
        ("shortfalls", np.int16, (CHUNKS, CHUNK_CODES, LANES)),
        ("is_midpoint", np.int16, (LANES,)),  # all ones, or none
        # Of all modules, then of those on s′, and on s″: the low and the high bits of its steps.
        ("weights", np.int16, (INPUT_COUNT, 2, LANES)),
        # The Firings on the empty rows from each one up, if the filters read rows.
        ("on_empty_rows", np.int16, (ROWS + 1, 3, LANES)),
        ("shape", np.int16, (LANES,)),  # only the first counts; the rest keeps vectors aligned
    ]
)
_CELLS_OF_CODES = np.arange(CHUNK_CODES)[:, None] >> np.arange(CHUNK_BITS) & 1
# The Firings of a filter that fires on every row from each one up.
_FIRING_ON_ALL = np.array([(ROWS - y, ROWS - 1, PAST_ANY_INDEX - y) for y in range(ROWS)])


def plan_banks(modules: Array, banks: Array) -> int:
    """Fill BANK records with MODULE records of row and column filters, and return how many."""
    count = 0
    for shape in (ROW, COLUMN):
        alike = modules[modules["shape"] == shape]
        for first in range(0, len(alike), LANES):
            _fill(banks[count], alike[first : first + LANES], shape)
            count += 1
    return count


def _fill(bank: Array, modules: Array, shape: int) -> None:
    used = slice(len(modules))
    # A column's taps run from the top, and its bits from the bottom.
    taps = modules["taps"] if shape == ROW else modules["taps"][:, ::-1]
    by_chunk = taps.T.reshape(CHUNKS, CHUNK_BITS, len(modules))
    bank["shortfalls"][:, :, used] = -(_CELLS_OF_CODES @ by_chunk)
    bank["shortfalls"][0, :, used] += modules["threshold"] - 1
    bank["is_midpoint"][used] = np.where(modules["output"] == Output.MIDPOINT, -1, 0)
    steps = (modules["weight"] * WEIGHT_STEPS).astype(np.int64)
    high, low = np.divmod(steps, 1 << LOW_WEIGHT_BITS)
    bank["weights"][:, :, used] = low, high
    for source in (LOCKED, AFTER):
        bank["weights"][source, :, used] *= modules["input"] == source
    if shape == ROW:
        bank["on_empty_rows"][:ROWS, :, used] = _FIRING_ON_ALL[..., None] * (
            modules["threshold"] <= 0
        )
    bank["shape"] = shape
