"""The rules of a turn, as `game/turn.py` states them, for one GAME record and its bitboard."""

from typing import Any

import numpy as np

from tetris_ne.jit import helper, inline
from tetris_ne.method.streams import DRAW_BITS, GAMMA, MIX_A, MIX_B
from tetris_ne.tetris.engine.compiled.board import (
    FIRST_PLACEMENT,
    clear_lines,
    start_board,
    toggle_piece,
)
from tetris_ne.tetris.engine.compiled.lanes import Pointer
from tetris_ne.tetris.engine.compiled.rules import LoweredRules
from tetris_ne.tetris.game.pieces import NO_MOVE, NO_PIECE, PIECE_COUNT
from tetris_ne.tetris.game.scorings import LINES_PER_LEVEL, TETRIS

# One record of GAME, inside the kernel.
Game = Any
_GAMMA = np.uint64(GAMMA)
_MIX_A = np.uint64(MIX_A)
_MIX_B = np.uint64(MIX_B)


@inline
def mix(key: Any, counter: int) -> Any:
    """Return output number `counter` of the SplitMix64 generator that starts at `key`."""
    z = key + np.uint64(counter + 1) * _GAMMA
    z = (z ^ z >> np.uint64(30)) * _MIX_A
    z = (z ^ z >> np.uint64(27)) * _MIX_B
    return z ^ z >> np.uint64(31)


@inline
def _draw_piece(game: Game, rules: LoweredRules, counter: int) -> int:
    draw = np.int64(mix(game.key, counter) >> np.uint64(DRAW_BITS))
    piece = 0
    for index in range(PIECE_COUNT - 1):
        piece += draw >= rules.cuts[game.dealt, index]
    game.dealt = rules.following[game.dealt, piece]
    return piece


@helper
def deal(game: Game, rules: LoweredRules) -> None:
    """Give the game all the pieces that the player may see."""
    taken = game.drawn + (game.held != NO_PIECE)
    if game.piece == NO_PIECE:
        game.piece = _draw_piece(game, rules, taken)
    if rules.preview and game.next == NO_PIECE:
        game.next = _draw_piece(game, rules, taken + 1)


@inline
def piece_in_exchange(game: Game) -> int:
    """Return the piece that a swap would give, or NO_PIECE if the player cannot see it."""
    return int(game.next if game.held == NO_PIECE else game.held)


@inline
def swap(game: Game) -> None:
    """Put the piece into the hold. An empty hold moves the queue on."""
    piece = game.piece
    game.piece = piece_in_exchange(game)
    if game.held == NO_PIECE:
        game.next = NO_PIECE
    game.held = piece
    game.can_swap = 0


@inline
def _take_the_piece(game: Game) -> None:
    game.piece = game.next
    game.next = NO_PIECE
    game.can_swap = 1
    game.drawn += 1


@inline
def points_for(cleared: int, lines_before: int, rules: LoweredRules) -> float:
    """Return the points for clearing some lines at once."""
    counted = lines_before + cleared if rules.counts_the_clear else lines_before
    factor = rules.factor_at_no_lines + rules.factor_per_level * (counted // LINES_PER_LEVEL)
    return float(rules.table[cleared] * max(factor, rules.least_factor))


@inline
def place(game: Game, board: Pointer, rules: LoweredRules, slot: int, landing: int) -> int:
    """Lock the piece in its landing row, and return the lines that clear."""
    toggle_piece(board, FIRST_PLACEMENT[game.piece] + slot, landing)
    lines = clear_lines(board, landing)
    game.points += points_for(lines, game.lines, rules)
    game.tetrises += lines == TETRIS
    game.lines += lines
    game.slot = slot
    _take_the_piece(game)
    return lines


@inline
def is_over(game: Game, rules: LoweredRules) -> bool:
    """Tell whether the game has ended, by a death or at the line limit."""
    return bool(game.deaths > 0 or game.lines >= rules.last_line)


@inline
def die(game: Game) -> None:
    """End the game, whose piece has no room."""
    game.deaths += 1
    game.slot = NO_MOVE
    _take_the_piece(game)


@inline
def restart(game: Game, board: Pointer, rules: LoweredRules) -> None:
    """Empty the board, and make every field of MEMORY blank. The stream goes on."""
    start_board(board, rules.walls)
    game.drawn += game.held != NO_PIECE  # or the last piece would come again
    game.piece = NO_PIECE
    game.next = NO_PIECE
    game.held = NO_PIECE
    game.can_swap = 1
    game.dealt = 0
