"""Credit for placements, kept by table entry so that its cost does not grow with the modules.

A module's output is linear in the entries that a board uses. So the credit of the entries, times
the module's own table, is the sum over all placements of credit times output.
"""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.jit import helper, kernel
from tetris_ne.tetris.engine.compiled.board import (
    BOARD_SIZE,
    PLACEMENT_SHAPE,
    ROW_AT,
    SHAPE_HEIGHT,
    empty_board,
    toggle_piece,
)
from tetris_ne.tetris.engine.compiled.direct import filters_of, module_output
from tetris_ne.tetris.engine.compiled.lanes import Pointer, moved, opaque, pointer
from tetris_ne.tetris.engine.compiled.recount import COLUMN_PARTS, code_at, column_codes
from tetris_ne.tetris.engine.compiled.tables import (
    AHEAD,
    BEHIND,
    CENTRE,
    EDGES,
    ENTRY_SIZE,
    PART,
    PLAIN,
    TABLE,
    edge,
    lower,
)
from tetris_ne.tetris.game.pieces import FULL_ROW, PLACEMENT_COUNT, ROWS, WIDTH
from tetris_ne.tetris.network import genes as g

# The column table and the row counts of s″, then the pieces alone.
_ROWS_AT = TABLE
_PIECES_AT = _ROWS_AT + FULL_ROW + 1
ENTRIES = _PIECES_AT + ROWS * PLACEMENT_COUNT


def is_tabled(modules: Array) -> Array:
    """Return False for the MODULE records that must be evaluated on every credited placement."""
    is_loop = modules["output"] == g.Output.LOOP
    sideways = is_loop & np.isin(modules["direction"], (g.LEFT, g.RIGHT))
    square = (modules["shape"] == g.SQUARE) & ~sideways
    row = (modules["shape"] == g.ROW) & (modules["output"] == g.Output.COUNT)
    tabled: Array = (modules["input"] == g.PIECE) | (modules["input"] == g.AFTER) & (square | row)
    return tabled


def entry_outputs(modules: Array) -> Array:
    """Return what each use of an entry adds to the output of a tabled module, [module, entry]."""
    outputs = np.zeros((len(modules), ENTRIES), np.float32)  # halves are exact
    for module, own in zip(modules.copy()[:, None], outputs, strict=True):
        module["weight"] = 1
        if module["input"] == g.PIECE:
            _write_piece_outputs(filters_of(module), np.zeros(BOARD_SIZE, np.int64), own)
        else:
            (program,), _ = lower(module)
            own[:_ROWS_AT] = program["column_tables"][g.AFTER]
            own[_ROWS_AT:_PIECES_AT] = program["row_counts"][g.AFTER]
    return outputs


@kernel
def _write_piece_outputs(filters: Array, scratch: Array, outputs: Array) -> None:
    board = pointer(scratch)
    for placement in range(opaque(PLACEMENT_COUNT)):
        for y in range(ROWS + 1 - SHAPE_HEIGHT[PLACEMENT_SHAPE[placement]]):
            empty_board(board)
            toggle_piece(board, placement, y)
            outputs[_PIECES_AT + PLACEMENT_COUNT * y + placement] = module_output(filters[0], board)


@helper
def add_credit(entries: Pointer, after: Pointer, placement: int, y: int, credit: float) -> None:
    """Add a placement's credit to each entry that its piece, in landing row y, and its s″ use."""
    entries[_PIECES_AT + PLACEMENT_COUNT * y + placement] += credit
    for row in range(opaque(ROWS)):
        entries[_ROWS_AT + after[ROW_AT + row]] += credit
    for x in range(opaque(WIDTH)):
        table = moved(entries, EDGES * PART * edge(x, WIDTH))
        codes = column_codes(after, x)
        start = 0
        while start < ROWS:  # one run of equal cells at a time
            cell = code_at(codes, start) & CENTRE
            end = start + 1
            while end < ROWS and code_at(codes, end) & CENTRE == cell:
                end += 1
            for row in range(start, end):
                entry = moved(table, pointer(COLUMN_PARTS)[row] + ENTRY_SIZE * code_at(codes, row))
                entry[PLAIN] += credit
                entry[BEHIND] += credit * (row - start + 1)
                entry[AHEAD] += credit * (end - row)
            start = end
