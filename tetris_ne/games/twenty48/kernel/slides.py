"""The rules as compiled code: slides, their points, and new tiles."""

from typing import Any

import numpy as np

from tetris_ne.games.twenty48 import rules
from tetris_ne.games.twenty48.kernel.cells import count_bits, top_level
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import inline, kernel
from tetris_ne.support.seeds import DRAW_BITS, GAMMA, MIX_A, MIX_B

Game = Any  # a GAME_RECORD
MOVES = len(rules.DIRECTIONS)
LEFT, UP, RIGHT, DOWN = range(MOVES)
NO_MOVE = -1
ROW_BITS = rules.SIDE * rules.LEVEL_BITS
ROWS = 1 << ROW_BITS  # how many different rows there are
# Each new tile has three draws: for its cell, for its size, and for a baseline's next move.
_CELL_DRAW, _SIZE_DRAW, _TIE_DRAW = range(3)
_DRAWS_PER_TILE = 3
_DRAWS_OF_A_FOUR = round(rules.CHANCE_OF_A_FOUR * 2**DRAW_BITS)
_LOWEST_BITS = 0x1111111111111111  # of each cell


def _packed_left(rows: Array) -> Array:
    return np.take_along_axis(rows, np.argsort(rows == 0, axis=1, kind="stable"), axis=1)


def _slid_left(rows: Array) -> tuple[Array, Array]:
    """Return some rows of levels after a move to the left, and its points."""
    rows = _packed_left(rows)
    points = np.zeros(len(rows), np.int32)
    for cell in range(rules.SIDE - 1):
        level = rows[:, cell]
        merges = (level == rows[:, cell + 1]) & (level > 0) & (level < rules.LEVELS - 1)
        rows[merges, cell] += 1
        rows[merges, cell + 1] = 0
        points[merges] += 2 ** rows[merges, cell]
    return _packed_left(rows), points


def _row_tables() -> tuple[Array, Array, Array]:
    """Return each row after a move to the left, after one to the right, and the points of both."""
    shifts = rules.LEVEL_BITS * np.arange(rules.SIDE)
    rows = np.arange(ROWS)[:, None] >> shifts & rules.LEVELS - 1
    slid, points = _slid_left(rows)
    mirrored = rows[:, ::-1] @ 2**shifts
    left = slid @ 2**shifts
    right = mirrored[left[mirrored]]
    return left.astype(np.uint16), right.astype(np.uint16), points


_SLID_LEFT, _SLID_RIGHT, _POINTS = _row_tables()


@inline
def row_of(board: int, row: int) -> int:
    """Return one row of a board, as a number below ROWS."""
    return board >> ROW_BITS * row & ROWS - 1


@inline
def level_of(board: int, cell: int) -> int:
    """Return the level of one cell."""
    return board >> rules.LEVEL_BITS * cell & rules.LEVELS - 1


@inline
def _swapped(board: int, mask: int, distance: int) -> int:
    """Return a board in which the bits of a mask have changed places with those so far above."""
    differing = (board ^ board >> distance) & mask
    return board ^ differing ^ differing << distance


@inline
def transposed(board: int) -> int:
    """Return a board with its rows as columns."""
    within_quarters = _swapped(board, 0x0000F0F00000F0F0, 12)
    return _swapped(within_quarters, 0x00000000FF00FF00, 24)


@inline
def mirrored(board: int) -> int:
    """Return a board with left and right exchanged."""
    return _swapped(_swapped(board, 0x0F0F0F0F0F0F0F0F, 4), 0x00FF00FF00FF00FF, 8)


@inline
def upside_down(board: int) -> int:
    """Return a board with top and bottom exchanged."""
    return _swapped(_swapped(board, 0x0000FFFF0000FFFF, 16), 0x00000000FFFFFFFF, 32)


@inline
def _with_rows_from(board: int, table: Array) -> int:
    result = 0
    for row in range(rules.SIDE):
        result |= int(np.int64(table[row_of(board, row)])) << ROW_BITS * row
    return result


@inline
def afterstates_of(board: int) -> tuple[int, int, int, int]:
    """Return the board after each move. That of an illegal move is the board itself."""
    columns = transposed(board)
    return (
        _with_rows_from(board, _SLID_LEFT),
        transposed(_with_rows_from(columns, _SLID_LEFT)),
        _with_rows_from(board, _SLID_RIGHT),
        transposed(_with_rows_from(columns, _SLID_RIGHT)),
    )


@inline
def points_of(board: int, move: int) -> int:
    """Return the sum of the tiles that a move's merges make."""
    lines = transposed(board) if move in (UP, DOWN) else board
    points = 0
    for row in range(rules.SIDE):
        points += _POINTS[row_of(lines, row)]
    return points


@inline
def empty_cells(board: int) -> int:
    """Return the board that has a tile of level 1 on each empty cell, and nothing else."""
    pairs = board | board >> 2
    return ~(pairs | pairs >> 1) & _LOWEST_BITS


@inline
def _draw(game: Game, tile: int, purpose: int) -> int:
    """Return a draw of `method/streams.py` for a game's tile of that number."""
    z = game.key + np.uint64(_DRAWS_PER_TILE * tile + purpose + 1) * np.uint64(GAMMA)
    z = (z ^ z >> np.uint64(30)) * np.uint64(MIX_A)
    z = (z ^ z >> np.uint64(27)) * np.uint64(MIX_B)
    return int(np.int64((z ^ z >> np.uint64(31)) >> np.uint64(DRAW_BITS)))


@inline
def _with_new_tile(board: int, game: Game, tile: int) -> int:
    empty = empty_cells(board)
    for _ in range(_draw(game, tile, _CELL_DRAW) * count_bits(empty) >> DRAW_BITS):
        empty &= empty - 1
    two = empty & -empty
    return board | (2 * two if _draw(game, tile, _SIZE_DRAW) < _DRAWS_OF_A_FOUR else two)


@inline
def goes_on(game: Game) -> bool:
    """Tell whether a game has neither ended nor reached its `stop`."""
    return bool(game.deaths == 0 and game.drawn < game.stop)


@inline
def next_position(game: Game) -> int:
    """Return the board on which a game's next move is made."""
    board: int = game.board
    if game.drawn == 0:
        for tile in range(rules.FIRST_TILES - 1):
            board = _with_new_tile(board, game, tile)
    return _with_new_tile(board, game, game.drawn + rules.FIRST_TILES - 1)


@inline
def tie_break(game: Game, count: int) -> int:
    """Return a random number below `count`, for a game's next move."""
    return _draw(game, game.drawn + rules.FIRST_TILES - 1, _TIE_DRAW) * count >> DRAW_BITS


@inline
def make_move(game: Game, position: int, move: int, afterstate: int) -> None:
    """Record a turn. With NO_MOVE the game ends, and the `afterstate` is the position."""
    game.drawn += 1
    game.board = afterstate
    game.top = top_level(afterstate)
    if move == NO_MOVE:
        game.deaths = 1
    else:
        game.points += points_of(position, move)


@kernel
def _write_positions(games: Array, positions: Array) -> None:
    for index in range(len(games)):
        positions[index] = next_position(games[index])


@kernel
def _write_afterstates(positions: Array, afterstates: Array) -> None:
    for index in range(len(positions)):
        for move, afterstate in enumerate(afterstates_of(positions[index])):
            afterstates[index, move] = afterstate


@kernel
def make_moves(games: Array, moves: Array) -> None:
    """Make one move, or NO_MOVE, in each of some games."""
    for index in range(len(games)):
        position = next_position(games[index])
        move = moves[index]
        afterstate = position if move == NO_MOVE else afterstates_of(position)[move]
        make_move(games[index], position, move, afterstate)


def next_positions(games: Array) -> Array:
    """Return the board on which each game's next move is made."""
    positions = np.empty(len(games), np.int64)
    _write_positions(games, positions)
    return positions


def all_afterstates(positions: Array) -> tuple[Array, Array]:
    """Return the afterstates of some positions, and which are legal, both [position, move]."""
    afterstates = np.empty((len(positions), MOVES), np.int64)
    _write_afterstates(np.ascontiguousarray(positions), afterstates)
    return afterstates, afterstates != positions[:, None]
