"""The board of a real game, which may be taller than a network sees, and the cells of a piece."""

from tetris_ne.tetris.game.batch import Board
from tetris_ne.tetris.game.pieces import FULL_ROW, PLACEMENTS, WIDTH, Placement

# The (x, y) of a piece's cells, with y up from the floor.
Cells = frozenset[tuple[int, int]]


def shifted(cells: Cells, right: int = 0, up: int = 0) -> Cells:
    """Return the cells after a move."""
    return frozenset((x + right, y + up) for x, y in cells)


def left_edge(cells: Cells) -> int:
    """Return the leftmost column of the cells."""
    return min(x for x, _ in cells)


def bottom(cells: Cells) -> int:
    """Return the lowest row of the cells."""
    return min(y for _, y in cells)


def footprint(cells: Cells) -> Cells:
    """Return the cells as they would lie on the floor, which tells a placement from all others."""
    return shifted(cells, up=-bottom(cells))


def is_free(board: Board, cells: Cells) -> bool:
    """Tell whether the cells are between the walls, above the floor, and empty."""
    if not all(0 <= x < WIDTH and y >= 0 for x, y in cells):
        return False
    return not any(y < len(board) and board[y] >> x & 1 for x, y in cells)


def fall(board: Board, cells: Cells) -> int:
    """Return how many rows a hard drop takes the cells down."""
    rows = max(bottom(cells) - len(board), 0)  # nothing is in the way above the stack
    while is_free(board, shifted(cells, up=-rows - 1)):
        rows += 1
    return rows


def above_solid_rows(board: Board) -> Board:
    """Return the part of a board that can be played: a full row that stayed is a floor."""
    floor = max((y + 1 for y, row in enumerate(board) if row == FULL_ROW), default=0)
    return board[floor:]


def _footprint_of(placement: Placement) -> Cells:
    rows = enumerate(placement.shape.rows)
    cells = frozenset((x, y) for y, row in rows for x in range(WIDTH) if row >> x & 1)
    return shifted(cells, right=placement.column)


# By piece, and then by slot.
FOOTPRINTS = tuple(tuple(map(_footprint_of, placements)) for placements in PLACEMENTS)
