"""A player's choice in one turn: whether to swap with the hold, and where the piece then goes."""

from tetris_ne.arrays import Array
from tetris_ne.jit import inline, merged
from tetris_ne.tetris.engine.compiled.board import ROW_AT
from tetris_ne.tetris.engine.compiled.cell_cache import ALL_COLUMNS, NO_COLUMN, Workspace
from tetris_ne.tetris.engine.compiled.choose import without_slot
from tetris_ne.tetris.engine.compiled.drops import FATAL
from tetris_ne.tetris.engine.compiled.players import move
from tetris_ne.tetris.engine.compiled.preview import first_of_best_pair
from tetris_ne.tetris.engine.compiled.rules import LoweredRules
from tetris_ne.tetris.engine.compiled.tables import Program
from tetris_ne.tetris.engine.compiled.turn import Game, piece_in_exchange
from tetris_ne.tetris.game.pieces import FLAT_HEIGHT, NO_MOVE, NO_PIECE


@inline
def _second_pieces(game: Game, swaps: bool) -> tuple[int, int]:
    """Return the pieces that the player knows it could place in the turn after this one."""
    if swaps and game.held == NO_PIECE:
        return game.piece, NO_PIECE
    held = game.piece if swaps else game.held
    return game.next, NO_PIECE if held == game.next else held


@inline
def _any_piece_fits(work: Workspace, rules: LoweredRules) -> bool:
    cells = 0
    for y in range(rules.height - FLAT_HEIGHT, rules.height):
        cells |= work.board[ROW_AT + y]
    return bool(cells == rules.walls)


@merged
def choose_turn(
    program: Program,
    filters: Array,
    work: Workspace,
    rules: LoweredRules,
    game: Game,
    changed: tuple[int, int],
) -> tuple[bool, int, int]:
    """Return whether the player swaps, the slot of its placement or NO_MOVE, and the landing row.

    After a swap with an empty hold the player sees a new piece, and must choose again.
    """
    piece = game.piece
    can_swap = rules.hold != 0 and game.can_swap != 0
    other = piece_in_exchange(game)
    has_two = can_swap and other != NO_PIECE and other != piece
    swaps = False
    best_slot = NO_MOVE
    best_landing = 0
    best_pair = FATAL
    best_score = FATAL
    # A loop, since each call of `move` in the source adds to the time of compiling.
    for is_other in range(1 + has_two):
        first = other if is_other else piece
        if rules.preview:
            changed = ALL_COLUMNS  # the search for a pair has left other boards in the cache
        slot = move(program, filters, work, rules, first, changed)
        changed = NO_COLUMN
        if slot < 0:
            continue
        # Scores on one board compare, whichever piece they are of.
        score = without_slot(work.scores[slot])
        pair = FATAL
        if rules.preview:
            seconds = _second_pieces(game, is_other == 1)
            slot, pair = first_of_best_pair(program, filters, work, rules, first, seconds, slot)
        if best_slot < 0 or pair > best_pair or (best_pair == FATAL and score > best_score):
            swaps = is_other == 1
            best_slot = slot
            best_landing = work.landings[slot]
            best_pair = pair
            best_score = score
    if can_swap and other == NO_PIECE:
        swaps = best_slot < 0 or _any_piece_fits(work, rules)
    return swaps, best_slot, best_landing
