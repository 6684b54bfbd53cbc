"""The kernel's entry points: whole games, and the scores of every piece on given boards."""

from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.board import (
    FIRST_PLACEMENT,
    PLACEMENT_COLUMN,
    PLACEMENT_SHAPE,
    SHAPE_WIDTH,
    clear_lines,
    empty_board,
    load_board,
    store_board,
    toggle_piece,
)
from tetris_ne.engine.compiled.choose import SLOT_STEP, network_move
from tetris_ne.engine.compiled.drops import FATAL
from tetris_ne.engine.compiled.features import baseline_move
from tetris_ne.engine.compiled.lanes import opaque, pointer
from tetris_ne.engine.compiled.survey import Work
from tetris_ne.game.pieces import PIECES, WIDTH
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import GAMMA, MIX_A, MIX_B, thresholds
from tetris_ne.jit import inline, kernel

_GAMMA, _MIX_A, _MIX_B = np.uint64(GAMMA), np.uint64(MIX_A), np.uint64(MIX_B)
_PIECE_COUNT = len(PIECES)
_RULES = np.dtype(
    [
        ("height", np.int64),
        ("cuts", np.int64, (_PIECE_COUNT - 1,)),
        ("odds", np.float64, (_PIECE_COUNT,)),
    ],
    align=True,
)
# The first and the last column that changed since the survey was last brought up to date.
_ALL_COLUMNS, _NO_COLUMN = (0, WIDTH - 1), (2 * WIDTH, -WIDTH)


def lower_rules(rules: Rules) -> Array:
    odds = rules.odds
    return np.array([(rules.height, thresholds(odds), odds)], _RULES)


@inline
def _draw(game: Any, rules: Any) -> int:
    """The next piece of a game, as `streams.pieces_at` gives it."""
    game.drawn += 1
    z = game.key + np.uint64(game.drawn) * _GAMMA
    z = (z ^ z >> np.uint64(30)) * _MIX_A
    z = (z ^ z >> np.uint64(27)) * _MIX_B
    draw = np.int64((z ^ z >> np.uint64(31)) >> np.uint64(32))
    piece = 0
    for index in range(_PIECE_COUNT - 1):
        piece += draw >= rules.cuts[index]
    return piece


@inline
def _lock(game: Any, work: Work, piece: int, slot: int) -> tuple[int, int]:
    """Make a move. Returns the first and the last column that changed."""
    placement, y = FIRST_PLACEMENT[piece] + slot, work.landings[slot]
    toggle_piece(pointer(work.board), placement, y)
    lines = clear_lines(pointer(work.board), y)
    game.lines += lines
    if lines:
        return _ALL_COLUMNS
    x = PLACEMENT_COLUMN[placement]
    return x, x + SHAPE_WIDTH[PLACEMENT_SHAPE[placement]] - 1


@kernel
def play(
    programs: Array,
    filters: Array,
    works: Array,
    games: Array,
    lowered_rules: Array,
    restart: bool,
    quota: int,
) -> int:
    """Advance the games in turn by `quota` pieces at most in all, and return how many it took."""
    program, work, played = programs[0], works[0], 0
    board, rules = pointer(work.board), lowered_rules[0]
    for index in range(len(games)):
        game = games[index]
        if game.drawn >= game.stop or (game.deaths and not restart):
            continue
        load_board(pointer(game.rows), board)
        changed = _ALL_COLUMNS
        while game.drawn < game.stop and played < quota:
            played += 1
            piece = _draw(game, rules)
            if program.is_baseline:
                slot = baseline_move(program, work, rules.height, piece)
            else:
                slot = network_move(program, filters, work, rules.height, piece, changed)
            if slot >= 0:
                changed = _lock(game, work, piece, slot)
                continue
            game.deaths += 1
            if not restart:
                break
            empty_board(board)
            changed = _ALL_COLUMNS
        store_board(board, pointer(game.rows))
        if played == quota:
            break
    return played


@kernel
def write_margins(
    programs: Array, filters: Array, works: Array, rows: Array, lowered_rules: Array, margins: Array
) -> None:
    """From `rows` [board, row] to the finite entries of `margins` [board, placement]."""
    program, work, rules = programs[0], works[0], lowered_rules[0]
    for index in range(len(rows)):
        load_board(pointer(rows[index]), pointer(work.board))
        changed = _ALL_COLUMNS
        for piece in range(opaque(_PIECE_COUNT)):
            if rules.odds[piece] == 0:
                continue
            best = network_move(program, filters, work, rules.height, piece, changed)
            first, changed = FIRST_PLACEMENT[piece], _NO_COLUMN
            for slot in range(FIRST_PLACEMENT[piece + 1] - first):
                if work.scores[slot] > FATAL:
                    behind = work.scores[best] - work.scores[slot]
                    margins[index, first + slot] = behind + (best - slot) * SLOT_STEP
