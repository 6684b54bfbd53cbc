"""Whole games inside the kernel."""

from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.kernel.board import (
    FIRST_PLACEMENT,
    PLACEMENT_COLUMN,
    PLACEMENT_SHAPE,
    ROW_AT,
    SHAPE_WIDTH,
    clear_lines,
    empty_board,
    load_board,
    toggle_piece,
)
from tetris_ne.engine.kernel.choose import network_move
from tetris_ne.engine.kernel.features import baseline_move
from tetris_ne.engine.kernel.lanes import pointer
from tetris_ne.engine.kernel.survey import Work
from tetris_ne.game.pieces import ROWS, WIDTH
from tetris_ne.game.streams import GAMMA, MIX_A, MIX_B
from tetris_ne.jit import inline, kernel

_GAMMA, _MIX_A, _MIX_B = np.uint64(GAMMA), np.uint64(MIX_A), np.uint64(MIX_B)


@inline
def _draw(game: Any, cuts: Array) -> int:
    """The next piece of a game, as `streams.pieces_at` gives it."""
    game.drawn += 1
    z = game.key + np.uint64(game.drawn) * _GAMMA
    z = (z ^ z >> np.uint64(30)) * _MIX_A
    z = (z ^ z >> np.uint64(27)) * _MIX_B
    draw = np.int64((z ^ z >> np.uint64(31)) >> np.uint64(32))
    piece = 0
    for index in range(6):
        piece += draw >= cuts[index]
    return piece


@inline
def _lock(game: Any, work: Work, piece: int, slot: int) -> tuple[int, int]:
    """Make a move. Returns the first and the last column that changed."""
    placement, y = FIRST_PLACEMENT[piece] + slot, work.landings[slot]
    toggle_piece(pointer(work.board), placement, y)
    lines = clear_lines(pointer(work.board), y)
    game.lines += lines
    if lines:
        return 0, WIDTH - 1
    x = PLACEMENT_COLUMN[placement]
    return x, x + SHAPE_WIDTH[PLACEMENT_SHAPE[placement]] - 1


@kernel
def play(
    programs: Array,
    filters: Array,
    works: Array,
    games: Array,
    height: int,
    cuts: Array,
    restart: bool,
    quota: int,
) -> int:
    """Advance the games in turn by `quota` pieces at most in all, and return how many it took."""
    program, work, played = programs[0], works[0], 0
    board = pointer(work.board)
    for index in range(len(games)):
        game = games[index]
        if game.drawn >= game.stop or (game.deaths and not restart):
            continue
        load_board(pointer(game.rows), board)
        changed = 0, WIDTH - 1
        while game.drawn < game.stop and played < quota:
            played += 1
            piece = _draw(game, cuts)
            if program.is_baseline:
                slot = baseline_move(program, work, height, piece)
            else:
                slot = network_move(program, filters, work, height, piece, changed)
            if slot >= 0:
                changed = _lock(game, work, piece, slot)
                continue
            game.deaths += 1
            if not restart:
                break
            empty_board(board)
            changed = 0, WIDTH - 1
        for y in range(ROWS):
            game.rows[y] = board[ROW_AT + y]
        if played == quota:
            break
    return played
