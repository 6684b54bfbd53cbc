"""Bitboards: a board as rows and as columns, and the pieces as tables.

A column is *spread*: row y is bit 3y. Three spread lines interleave with two shifts, and each
3×3 neighbourhood along them is then nine consecutive bits.

A narrow board is kept as a network sees it, with *walls*: its missing columns are filled to the
top. So no piece fits there, and a line is a full row at every width.
"""

import numpy as np

from tetris_ne.games.tetris.kernel.lanes import Pointer, bit_length, opaque, pointer, popcount
from tetris_ne.games.tetris.rules import pieces
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import helper, inline

# A board is 40 int64: the rows, then the columns, each with a zero on either side.
ROW_AT = 1
COLUMN_AT = 26
WALLS_AT = 39  # the last holds the bits of the walls
BOARD_SIZE = 40
BITS_PER_CELL = 3  # in a spread line
BOX = 4  # every shape fits a square of this side
FULL_COLUMN = sum(1 << BITS_PER_CELL * y for y in range(pieces.ROWS))
_SHAPES = [shape for shapes in pieces.SHAPES for shape in shapes]
# A row of bits, read as octal digits, is that row spread.
SPREAD = np.array([int(f"{row:b}", 8) for row in range(pieces.FULL_ROW + 1)], np.int64)
SHAPE_WIDTH = np.array([len(shape.bottoms) for shape in _SHAPES])
SHAPE_HEIGHT = np.array([len(shape.rows) for shape in _SHAPES])
# The placements of all pieces in one list.
FIRST_PLACEMENT = np.array(pieces.FIRST_PLACEMENTS)
PLACEMENT_SHAPE = np.array([_SHAPES.index(p.shape) for each in pieces.PLACEMENTS for p in each])
PLACEMENT_COLUMN = np.array([p.column for each in pieces.PLACEMENTS for p in each])
PLACEMENT_LEAST_WIDTH = np.array([p.least_width for each in pieces.PLACEMENTS for p in each])
SHAPE_PLACEMENT = np.flatnonzero(PLACEMENT_COLUMN == 0)
SHAPE_SLOT = np.array(
    [slot for each in pieces.PLACEMENTS for slot, p in enumerate(each) if p.column == 0]
)


def _by_shape(values: list[tuple[int, ...]]) -> Array:
    table = np.zeros((len(values), BOX), np.int64)
    for shape, value in enumerate(values):
        table[shape, : len(value)] = value
    return table


SHAPE_ROWS = _by_shape([shape.rows for shape in _SHAPES])
SHAPE_BOTTOMS = _by_shape([shape.bottoms for shape in _SHAPES])
SHAPE_TOPS = _by_shape([shape.tops for shape in _SHAPES])
# The bits from each column's bottom cell to its top cell.
SHAPE_COLUMN_BITS = (2 << SHAPE_TOPS) - (1 << SHAPE_BOTTOMS)
# The spread cells from a column's bottom to its top: a sum of powers of 8.
SHAPE_COLUMNS = (8 ** (SHAPE_TOPS + 1) - 8**SHAPE_BOTTOMS) // 7
SHAPE_COLUMNS *= np.arange(BOX) < SHAPE_WIDTH[:, None]


@inline
def spread_row(board: Pointer, y: int) -> int:
    """Return row `y` with column x at bit 3x."""
    bits: int = pointer(SPREAD)[board[ROW_AT + y]]
    return bits


@inline
def column_bits(board: Pointer, x: int) -> int:
    """Return column `x` with row y at bit y. Its bits are gathered in pairs, fours and so on."""
    bits: int = board[COLUMN_AT + x]
    bits = (bits | bits >> 2) & 0x10C30C30C30C30C3
    bits = (bits | bits >> 4) & 0x100F00F00F00F00F
    bits = (bits | bits >> 8) & 0x001F0000FF0000FF
    bits = (bits | bits >> 16) & 0x001F00000000FFFF
    return (bits | bits >> 32) & 0x1FFFFF


@inline
def spread_height(column: int) -> int:
    """Return the row above the highest filled cell of a spread column."""
    height: int = (bit_length(column) + 2) * 43 >> 7  # 43 / 128 divides by 3 without a division
    return height


@inline
def column_height(board: Pointer, x: int) -> int:
    """Return the row above the highest filled cell of column `x`."""
    return spread_height(board[COLUMN_AT + x])


@inline
def stack_height(board: Pointer, width: int = pieces.WIDTH) -> int:
    """Return the row above the highest filled cell in the first columns. A wall is 20 high."""
    columns = 0
    for x in range(width):
        columns |= board[COLUMN_AT + x]
    return spread_height(columns)


@inline
def empty_board(board: Pointer) -> None:
    """Empty every cell of the board, walls included."""
    for index in range(BOARD_SIZE):
        board[index] = 0


@inline
def copy_board(source: Pointer, target: Pointer) -> None:
    """Overwrite `target` with `source`."""
    for index in range(BOARD_SIZE):
        target[index] = source[index]


@inline
def width_of(board: Pointer) -> int:
    """Return the number of columns between the left edge and the walls."""
    return int(pieces.WIDTH - popcount(board[WALLS_AT]))


@helper
def _fill_walls(board: Pointer) -> None:
    for y in range(opaque(pieces.ROWS)):
        board[ROW_AT + y] |= board[WALLS_AT]
    for x in range(width_of(board), pieces.WIDTH):
        board[COLUMN_AT + x] = FULL_COLUMN


@inline
def start_board(board: Pointer, walls: int) -> None:
    """Empty the board, but for the columns whose bits are in `walls`."""
    empty_board(board)
    if walls:
        board[WALLS_AT] = walls
        _fill_walls(board)


@helper
def load_board(rows: Pointer, walls: int, board: Pointer) -> None:
    """Fill the board from 20 rows of bits, bottom row first, and add the walls."""
    start_board(board, walls)
    for y in range(pieces.ROWS):
        row = np.int64(rows[y])
        if row:
            board[ROW_AT + y] |= row
            for x in range(pieces.WIDTH):
                board[COLUMN_AT + x] |= (row >> x & 1) << BITS_PER_CELL * y


@inline
def write_heights(board: Pointer, heights: Pointer) -> None:
    """Write the height of each of the 10 columns."""
    for x in range(pieces.WIDTH):
        heights[x] = column_height(board, x)


@inline
def landing_row(heights: Pointer, placement: int) -> int:
    """Return the row in which the bottom of a dropped piece comes to rest."""
    shape = pointer(PLACEMENT_SHAPE)[placement]
    x = pointer(PLACEMENT_COLUMN)[placement]
    y = 0
    for k in range(BOX):
        if k < pointer(SHAPE_WIDTH)[shape]:
            y = max(y, heights[x + k] - pointer(SHAPE_BOTTOMS)[BOX * shape + k])
    return y


@inline
def toggle_piece(board: Pointer, placement: int, y: int) -> None:
    """Put a piece on the board, or take it off again."""
    shape = pointer(PLACEMENT_SHAPE)[placement]
    x = pointer(PLACEMENT_COLUMN)[placement]
    for k in range(BOX):
        board[ROW_AT + y + k] ^= pointer(SHAPE_ROWS)[BOX * shape + k] << x
        board[COLUMN_AT + x + k] ^= pointer(SHAPE_COLUMNS)[BOX * shape + k] << BITS_PER_CELL * y


@helper
def clear_lines(board: Pointer, landing: int) -> int:
    """Remove the full rows that a piece at row `landing` can touch, and return their number."""
    lines = 0
    for y in range(landing + BOX - 1, landing - 1, -1):
        if board[ROW_AT + y] == pieces.FULL_ROW:
            lines += 1
            below = (1 << BITS_PER_CELL * y) - 1
            for x in range(pieces.WIDTH):
                column = board[COLUMN_AT + x]
                fallen = (column >> BITS_PER_CELL) & ~below
                board[COLUMN_AT + x] = (column & below) | fallen
            for row in range(y, pieces.ROWS):
                board[ROW_AT + row] = board[ROW_AT + row + 1]
    if lines and board[WALLS_AT]:
        _fill_walls(board)
    return lines


@inline
def store_board(board: Pointer, rows: Pointer) -> None:
    """Write the board as 20 rows of bits, bottom row first, without the walls."""
    walls = board[WALLS_AT]
    for y in range(pieces.ROWS):
        rows[y] = board[ROW_AT + y] ^ walls
