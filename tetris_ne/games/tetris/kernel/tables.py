"""Lowers a network to tables, whose cost in play does not depend on the number of modules.

Square modules add up to one entry per 3×3 neighbourhood, in four lanes: what the cell is worth,
what each cell of the run behind it adds, what each cell of the run ahead of it adds, and the
second again. A column table runs from the floor up; a row table, for loops left and right, from
the left.
"""

from typing import Any

import numpy as np

from tetris_ne.games.tetris.kernel.bank_plan import BANK, MOST_BANKS, plan_banks
from tetris_ne.games.tetris.kernel.direct import LOOP, MIDPOINT, Filter, filters_of, fires, firings
from tetris_ne.games.tetris.kernel.lanes import Pointer, moved, opaque, pointer
from tetris_ne.games.tetris.kernel.slice_plan import SLICES, plan_slices
from tetris_ne.games.tetris.network import genes as g
from tetris_ne.games.tetris.rules.pieces import FULL_ROW, PIECES, PLACEMENT_COUNT, ROWS
from tetris_ne.games.tetris.rules.scorings import TETRIS
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.jit import helper, inline, kernel

PLAIN, BEHIND, AHEAD, BEHIND_AGAIN = range(4)
ENTRY_SIZE = 4
# A neighbourhood is a code of nine bits, row by row from the bottom left.
CODES = 512
BELOW = 1 << 1
CENTRE = 1 << 4
ABOVE = 1 << 7
EDGES = 3
# Padding gives a table 3 × 3 parts: the first, a middle or the last line, and likewise along it.
# The slack keeps the parts in different cache sets.
_SLACK = 22
PART = ENTRY_SIZE * (CODES + _SLACK)
TABLE = EDGES * EDGES * PART
# Where no line clears s′ is s″, and the sum of their tables serves. It takes the slot of s′ − s.
BOTH = g.PIECE
REMEMBERED_BITS = 15
_CACHE_LINE_BYTES = 64
# A network as the kernel plays it. An axis `input` is indexed by BOTH, LOCKED or AFTER.
PROGRAM = np.dtype(
    [
        # [input, entry]: the square modules, but for those that walk left or right.
        ("column_tables", np.float64, (g.INPUT_COUNT, TABLE)),
        # [input, entry]: the square modules that walk left or right.
        ("row_tables", np.float64, (g.INPUT_COUNT, TABLE)),
        # The column filters and the midpoints, a lane for each.
        ("banks", BANK, (MOST_BANKS,)),
        # [input, kind of column, row, lane]: the empty cells from that row up, in a column table.
        ("empty_worth", np.float64, (g.INPUT_COUNT, EDGES, ROWS + 1, ENTRY_SIZE)),
        # [input, a row's bits]: its worth to the row filters that count, less an empty row's.
        ("row_counts", np.float64, (g.INPUT_COUNT, FULL_ROW + 1)),
        # [landing row, placement]: the modules on s′ − s, with the slot in the last bits.
        ("piece_scores", np.float64, (ROWS, PLACEMENT_COUNT)),
        # [lines cleared]: the network's term for that kind of clear.
        ("clears", np.float64, (1 + TETRIS,)),
        # [piece]: how many landing rows of `piece_scores` have been filled in so far.
        ("piece_rows", np.int64, (len(PIECES),)),
        # Which tables hold anything, so that the others can be skipped.
        ("has_columns", np.int64, (g.INPUT_COUNT,)),
        ("has_row_loops", np.int64, (g.INPUT_COUNT,)),
        ("has_ahead", np.int64),  # loops that walk up
        ("has_row_counts", np.int64),
        ("bank_count", np.int64),
        # How many of the FILTER records that come with a program are on s′ − s. They are the first.
        ("piece_filters", np.int64),
        # The whole network once more, if it is small enough to be played by slices.
        ("slices", SLICES),
        # Recent rows and their worth under the row table, each in the place that its hash names.
        ("remembered_rows", np.int64, (1 << REMEMBERED_BITS,)),
        ("remembered_worth", np.float64, (1 << REMEMBERED_BITS,)),
    ],
    align=True,
)
# One such record inside the kernel, where its fields are attributes. mypy cannot see them.
Program = Any
# Each code with its rows and columns exchanged.
_TRANSPOSED = np.array(
    [sum((code >> bit & 1) << bit % 3 * 3 + bit // 3 for bit in range(9)) for code in range(CODES)]
)
# The bits of a code that lie off the board, by edge.
_COLUMN_EDGES = np.array([0o111, 0, 0o444])
_ROW_EDGES = np.array([0o007, 0, 0o700])


def aligned_record(dtype: np.dtype[Any]) -> Array:
    """Return one zeroed record that starts on a cache line."""
    memory = np.zeros(dtype.itemsize + _CACHE_LINE_BYTES, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE_BYTES
    return memory[start : start + dtype.itemsize].view(dtype)


def lower(player: Array, clears: Floats) -> tuple[Array, Array]:
    """Return the PROGRAM record and the FILTER records of a network's MODULE records."""
    program = aligned_record(PROGRAM)
    modules = player[g.can_vary(player) & (player["weight"] != 0)]
    counts_rows = (modules["shape"] == g.ROW) & (modules["output"] != MIDPOINT)
    is_tabled = counts_rows | (modules["shape"] == g.SQUARE)
    on_piece = modules["input"] == g.PIECE
    filters = filters_of(np.concatenate([modules[on_piece], modules[is_tabled & ~on_piece]]))
    program["piece_filters"] = on_piece.sum()
    program["bank_count"] = plan_banks(modules[~is_tabled & ~on_piece], program["banks"][0])
    _fill_tables(program, filters)
    program["clears"] = clears
    if not clears.any():
        plan_slices(modules, program["slices"])
    return program, filters


@helper
def _add_square(program: Program, module: Filter, source: int) -> None:
    looping = module.output == LOOP
    sideways = looping and (module.direction == g.LEFT or module.direction == g.RIGHT)
    behind = module.direction == g.LEFT or module.direction == g.DOWN
    lane = PLAIN
    if looping:
        lane = BEHIND if behind else AHEAD
    if sideways:
        table = pointer(program.row_tables[source])
        program.has_row_loops[source] = 1
    else:
        table = pointer(program.column_tables[source])
        program.has_columns[source] = 1
        program.has_ahead |= lane == AHEAD
    for side in range(opaque(EDGES)):
        for end in range(opaque(EDGES)):
            outside = _COLUMN_EDGES[side] | _ROW_EDGES[end]
            padding = _ROW_EDGES[end] * module.end_padding
            padding |= _COLUMN_EDGES[side] * module.side_padding & ~_ROW_EDGES[end]
            part_index = EDGES * end + side if sideways else EDGES * side + end
            part = moved(table, PART * part_index + lane)
            code = 0
            while code < CODES:
                if not looping or int(code & CENTRE != 0) == module.counted:
                    entry = pointer(_TRANSPOSED)[code] if sideways else code
                    part[ENTRY_SIZE * entry] += module.weight * firings(module, code | padding)
                # The carry jumps the bits outside, to the next code that has none of them.
                code = ((code | outside) + 1) & ~outside


@helper
def _finish_columns(table: Pointer, empty_worth: Pointer) -> None:
    """Fill the fourth lane of a column table, and sum the worth of empty cells from the top."""
    for part in range(opaque(EDGES * EDGES)):
        for code in range(opaque(CODES)):
            at = PART * part + ENTRY_SIZE * code
            table[at + BEHIND_AGAIN] = table[at + BEHIND]
    for side in range(opaque(EDGES)):
        worth = 0.0
        behind = 0.0
        for y in range(opaque(ROWS - 1), -1, -1):
            entry = moved(table, PART * (EDGES * side + edge(y, ROWS)))
            behind += entry[BEHIND]
            worth += entry[PLAIN] + behind + entry[AHEAD] * (ROWS - y)
            at = ENTRY_SIZE * (side * (ROWS + 1) + y)
            empty_worth[at + PLAIN] = worth
            empty_worth[at + BEHIND] = behind


@inline
def edge(index: int, length: int) -> int:
    """Return 0 at the start of a line, 2 at its end and 1 between."""
    return int(index > 0) + int(index == length - 1)


@helper
def _add_module(program: Program, module: Filter, source: int) -> None:
    if module.shape == g.SQUARE:
        _add_square(program, module, source)
    else:
        # Counted from an empty row, so that the rows above the stack can be left out.
        counts = pointer(program.row_counts[source])
        empty = int(fires(module, 0))
        for row in range(FULL_ROW + 1):
            counts[row] += module.weight * (int(fires(module, row)) - empty)


@kernel
def _fill_tables(programs: Array, filters: Array) -> None:
    program = programs[0]
    for index in range(program.piece_filters, len(filters)):
        _add_module(program, filters[index], filters[index].input)
        _add_module(program, filters[index], BOTH)
    for source in (BOTH, g.LOCKED, g.AFTER):
        _finish_columns(
            pointer(program.column_tables[source]), pointer(program.empty_worth[source])
        )
    for row in range(FULL_ROW):
        program.has_row_counts |= program.row_counts[BOTH, row] != 0
