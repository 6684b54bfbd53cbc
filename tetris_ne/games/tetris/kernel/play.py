"""The kernel's entry point: whole games, or the scores of every piece on given boards.

It is one function, since each entry point would compile the whole kernel again.
"""

from tetris_ne.games.tetris.kernel import bitboard, turn
from tetris_ne.games.tetris.kernel.cell_cache import ALL_COLUMNS, NO_COLUMN, Workspace
from tetris_ne.games.tetris.kernel.lanes import opaque, pointer
from tetris_ne.games.tetris.kernel.search import choose_turn, write_scores
from tetris_ne.games.tetris.kernel.tables import Program
from tetris_ne.games.tetris.kernel.turn import LoweredRules
from tetris_ne.games.tetris.rules.pieces import NO_PIECE, PIECE_COUNT
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import inline, kernel, merged


@inline
def _columns_of(placement: int) -> tuple[int, int]:
    """Return the first and the last column that a placement fills."""
    x = bitboard.PLACEMENT_COLUMN[placement]
    return x, x + bitboard.SHAPE_WIDTH[bitboard.PLACEMENT_SHAPE[placement]] - 1


@inline
def _goes_on(game: turn.Game, rules: LoweredRules, restart: bool) -> bool:
    return bool(game.drawn < game.stop and (restart or not turn.is_over(game, rules)))


@merged
def _advance(
    program: Program,
    filters: Array,
    work: Workspace,
    rules: LoweredRules,
    game: turn.Game,
    restart: bool,
    quota: int,
) -> int:
    played = 0
    changed = ALL_COLUMNS
    while played < quota and _goes_on(game, rules, restart):
        turn.deal(game, rules)
        swaps, slot, placement, landing = choose_turn(program, filters, work, rules, game, changed)
        if swaps:
            was_empty = game.held == NO_PIECE
            turn.swap(game)
            if was_empty:
                changed = NO_COLUMN
                continue
        played += 1
        if slot >= 0:
            changed = _columns_of(placement)
            if turn.place(game, pointer(work.board), rules, slot, placement, landing):
                changed = ALL_COLUMNS
        else:
            turn.die(game)
            if restart:
                turn.restart(game, pointer(work.board), rules)
                changed = ALL_COLUMNS
    return played


@merged
def _write_scores(
    program: Program,
    filters: Array,
    work: Workspace,
    rules: LoweredRules,
    lines: int,
    scores: Array,
) -> None:
    changed = ALL_COLUMNS
    for piece in range(opaque(PIECE_COUNT)):
        if rules.odds[piece] > 0:
            write_scores(program, filters, work, rules, (piece, lines, changed), scores)
            changed = NO_COLUMN


@kernel
def play(
    programs: Array,
    filters: Array,
    workspaces: Array,
    lowered_rules: Array,
    games: Array,
    restart: bool,
    quota: int,
    scores: Array,
) -> int:
    """Advance the games in turn by `quota` pieces at most in all, and return how many it took.

    Given `scores`, [game, placement], it fills in the finite ones instead.
    """
    program = programs[0]
    work = workspaces[0]
    rules = lowered_rules[0]
    played = 0
    for index in range(len(games)):
        game = games[index]
        if played == quota or not _goes_on(game, rules, restart):
            continue
        bitboard.load_board(pointer(game.rows), rules.walls, pointer(work.board))
        if len(scores):
            _write_scores(program, filters, work, rules, game.lines, scores[index])
        else:
            played += _advance(program, filters, work, rules, game, restart, quota - played)
            bitboard.store_board(pointer(work.board), pointer(game.rows))
    return played
