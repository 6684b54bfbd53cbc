"""A player's choice in one turn, with or without a swap: its best move, or its best pair.

A pair's second piece is known under a preview. Otherwise the player takes a mean over the pieces.
A network or a baseline answers, as its program's type says, and the rules' type says whether there
is a search. So each kind is compiled only once a command needs it.
"""

from collections.abc import Callable
from typing import Any

from numba.extending import overload

from tetris_ne.games.tetris.kernel import choose, features
from tetris_ne.games.tetris.kernel.bitboard import FIRST_PLACEMENT, ROW_AT, WALLS_AT, copy_board
from tetris_ne.games.tetris.kernel.cell_cache import ALL_COLUMNS, NO_COLUMN, Workspace
from tetris_ne.games.tetris.kernel.choose import without_slot
from tetris_ne.games.tetris.kernel.drops import FATAL
from tetris_ne.games.tetris.kernel.lanes import Pointer, moved, opaque, pointer, popcount
from tetris_ne.games.tetris.kernel.tables import Program
from tetris_ne.games.tetris.kernel.turn import Game, LoweredRules, piece_in_exchange
from tetris_ne.games.tetris.rules.gravity import UNREACHED, find_moves
from tetris_ne.games.tetris.rules.pieces import (
    FLAT_HEIGHT,
    MAX_PLACEMENTS,
    NO_MOVE,
    NO_PIECE,
    PIECE_CELLS,
    PIECE_COUNT,
    PLACEMENT_COUNT,
    ROWS,
    SCORED_TUCKS,
    WIDTH,
)
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import HELPER_OPTIONS, helper, inline, merged

Function = Callable[..., Any]
_FIRST, _SECOND = range(2)  # the moves of a pair, as the workspace has room for them
# A slot, its placement and its landing row. Then what ranks it, in this order: the chance that a
# second piece can follow, the mean score of those pairs, and its own score.
Choice = tuple[int, int, int, tuple[float, float, float]]


def _either(field: str, usual: Function, with_the_field: Function) -> Function:
    """Return a function that is one of two, by the type of its program and its rules."""

    def call(program: Any, filters: Any, work: Any, rules: Any, first: Any, second: Any) -> Any:
        raise NotImplementedError("only compiled code can call this")

    def pick(program: Any, filters: Any, work: Any, rules: Any, first: Any, second: Any) -> Any:
        return with_the_field if field in program.fields | rules.fields else usual

    overload(call, strict=False, jit_options=HELPER_OPTIONS)(pick)
    return call


def _unknown(program: Any, filters: Any, work: Any, rules: Any, first: Any, second: Any) -> float:
    return FATAL


# (…, piece, changed columns): fill in the scores and landings, and return the best slot or −1.
move = _either("feature_weights", choose.network_move, features.baseline_move)
# (…, placement, landing row): make the move, and return the part of its score that the board it
# leaves does not account for.
_make = _either("feature_weights", choose.network_first_move, features.baseline_first_move)
# (…, 0, 0): the other part, once it is made.
_rest = _either("feature_weights", choose.network_rest, features.baseline_rest)
# (…, 0, 0): what the last scores leave out of whole ones, or FATAL if only a recount tells.
_left_out = _either("feature_weights", choose.network_left_out, _unknown)


@helper
def _whole_score(
    program: Program, filters: Array, work: Workspace, rules: LoweredRules, placement: int, y: int
) -> float:
    """Return a score that compares with those on other boards."""
    copy_board(pointer(work.board), pointer(work.boards[_SECOND]))
    score: float = _make(program, filters, work, rules, placement, y)
    rest: float = _rest(program, filters, work, rules, opaque(0), opaque(0))
    copy_board(pointer(work.boards[_SECOND]), pointer(work.board))
    return score + rest


@helper
def score_moves(
    program: Program,
    filters: Array,
    work: Workspace,
    rules: LoweredRules,
    piece: int,
    lines: int,
    changed: tuple[int, int],
    which: int,
) -> float:
    """List the moves that a piece can reach with their whole scores, and return the highest.

    `which` says where in the workspace. `lines` are those of the game so far.
    """
    moves = work.moves[which]
    scores = pointer(work.move_scores[which])
    first = FIRST_PLACEMENT[piece]
    slots = FIRST_PLACEMENT[piece + 1] - first
    best = move(program, filters, work, rules, piece, changed)
    if changed != NO_COLUMN:
        work.offset = _left_out(program, filters, work, rules, opaque(0), opaque(0))
    if best >= 0 and work.offset == FATAL:
        whole = _whole_score(program, filters, work, rules, first + best, work.landings[best])
        work.offset = whole - without_slot(work.scores[best])
    if rules.taps:
        find_moves(moves, moved(pointer(work.board), ROW_AT), piece, lines, rules.taps)
    elif which == _SECOND:  # which needs no list
        return without_slot(work.scores[best]) + work.offset if best >= 0 else FATAL
    else:
        moves.count = slots
        for slot in range(slots):
            moves.placements[slot] = first + slot
            moves.landings[slot] = work.landings[slot] if work.scores[slot] > FATAL else UNREACHED
    highest = FATAL
    for slot in range(moves.count):
        y = moves.landings[slot]
        if y == UNREACHED:
            scores[slot] = FATAL
        elif slot < MAX_PLACEMENTS:
            scores[slot] = without_slot(work.scores[slot]) + work.offset
        else:
            scores[slot] = _whole_score(program, filters, work, rules, moves.placements[slot], y)
        highest = max(highest, scores[slot])
    return highest


@inline
def _cell_count(board: Pointer) -> int:
    cells = 0
    for y in range(ROWS):
        cells += popcount(board[ROW_AT + y] ^ board[WALLS_AT])
    return cells


@inline
def _known_pieces(game: Game, swaps: bool) -> tuple[int, int]:
    """Return the piece of the next turn if the player sees it, and the one that is then held."""
    if swaps and game.held == NO_PIECE:
        return game.piece, NO_PIECE
    return game.next, game.piece if swaps else game.held


@merged
def _mean_reply(
    program: Program,
    filters: Array,
    work: Workspace,
    rules: LoweredRules,
    game: Game,
    swaps: bool,
    lines: int,
) -> tuple[float, float]:
    """Return the chance that a second piece fits, and the sum of its best scores by chance."""
    known, held = _known_pieces(game, swaps)
    chances = rules.chances[game.dealt]
    changed = ALL_COLUMNS
    for piece in range(opaque(PIECE_COUNT)):
        work.replies[piece] = FATAL
        if piece in (known, held) or (not rules.preview and chances[piece]):
            work.replies[piece] = score_moves(
                program, filters, work, rules, piece, lines, changed, _SECOND
            )
            changed = NO_COLUMN
    survival = total = 0.0
    for piece in range(PIECE_COUNT):
        chance = 1.0 * (piece == known) if rules.preview else chances[piece]
        reply = max(work.replies[piece], FATAL if held == NO_PIECE else work.replies[held])
        if reply > FATAL:
            survival += chance
            total += chance * reply
    return survival, total


def _searched(
    program: Program, filters: Array, work: Workspace, rules: LoweredRules, game: Game, turn: Any
) -> Choice:
    """Return the best of the moves that the player looks past, or else its best move alone."""
    piece, swaps, changed = turn
    if rules.looked_past:
        changed = ALL_COLUMNS  # the last search has left other boards in the cache
    best_score = score_moves(program, filters, work, rules, piece, game.lines, changed, _FIRST)
    moves = work.moves[_FIRST]
    scores = pointer(work.move_scores[_FIRST])
    board = pointer(work.board)
    copy_board(board, pointer(work.boards[_FIRST]))
    cells = _cell_count(board) + PIECE_CELLS if rules.taps and rules.looked_past else 0
    for slot in range(moves.count):
        work.pair_scores[slot] = FATAL
    best = NO_MOVE
    best_pair = (0.0, FATAL)
    expanded = 0
    while best < 0 or expanded < rules.looked_past:
        slot = 0
        for other in range(1, moves.count):
            slot = other if scores[other] > scores[slot] else slot
        if scores[slot] <= FATAL:
            break
        scores[slot] = FATAL
        best = slot if best < 0 else best
        if not rules.looked_past:
            break
        own = _make(program, filters, work, rules, moves.placements[slot], moves.landings[slot])
        lines = game.lines + (cells - _cell_count(board)) // WIDTH if rules.taps else 0
        survival, total = _mean_reply(program, filters, work, rules, game, swaps, lines)
        copy_board(pointer(work.boards[_FIRST]), board)
        if survival:
            expanded += 1
            pair = survival, (survival * own + total) / survival
            work.pair_scores[slot] = pair[1]
            if pair > best_pair or (pair == best_pair and slot < best):
                best = slot
                best_pair = pair
    # A move's own score only counts where no second piece fits.
    rank = best_pair[0], best_pair[1], FATAL if best_pair[0] else best_score
    return best, moves.placements[best], moves.landings[best], rank


def _alone(
    program: Program, filters: Array, work: Workspace, rules: LoweredRules, game: Game, turn: Any
) -> Choice:
    """Scores on one board compare, whichever piece they are of."""
    piece, _, changed = turn
    slot = move(program, filters, work, rules, piece, changed)
    rank = 0.0, FATAL, without_slot(work.scores[slot])
    return slot, FIRST_PLACEMENT[piece] + slot, work.landings[slot], rank


# (…, game, (piece, whether it comes by a swap, changed columns))
_best_move = _either("chances", _alone, _searched)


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
) -> tuple[bool, int, int, int]:
    """Return whether the player swaps, its slot or NO_MOVE, the placement and the landing row.

    After a swap with an empty hold the player sees a new piece, and must choose again.
    """
    piece = game.piece
    can_swap = rules.hold != 0 and game.can_swap != 0
    other = piece_in_exchange(game)
    has_two = can_swap and other != NO_PIECE and other != piece
    swaps = False
    best = NO_MOVE, 0, 0, (0.0, FATAL, FATAL)
    # A loop, since each call in the source adds to the time of compiling.
    for is_other in range(1 + has_two):
        turn = other if is_other else piece, is_other == 1, changed
        choice = _best_move(program, filters, work, rules, game, turn)
        changed = NO_COLUMN
        if choice[0] >= 0 and (best[0] < 0 or choice[3] > best[3]):
            swaps = is_other == 1
            best = choice
    if can_swap and other == NO_PIECE:
        swaps = best[0] < 0 or _any_piece_fits(work, rules)
    return swaps, best[0], best[1], best[2]


def _write_drops(
    program: Program, filters: Array, work: Workspace, rules: LoweredRules, turn: Any, scores: Array
) -> None:
    piece, _, changed = turn
    move(program, filters, work, rules, piece, changed)
    first = FIRST_PLACEMENT[piece]
    for slot in range(FIRST_PLACEMENT[piece + 1] - first):
        if work.scores[slot] > FATAL:
            scores[first + slot] = without_slot(work.scores[slot])


def _write_reached(
    program: Program, filters: Array, work: Workspace, rules: LoweredRules, turn: Any, scores: Array
) -> None:
    piece, lines, changed = turn
    score_moves(program, filters, work, rules, piece, lines, changed, _FIRST)
    first_tuck = PLACEMENT_COUNT + SCORED_TUCKS * piece - MAX_PLACEMENTS
    for slot in range(min(work.moves[_FIRST].count, MAX_PLACEMENTS + SCORED_TUCKS)):
        if work.move_scores[_FIRST, slot] > FATAL:
            first = FIRST_PLACEMENT[piece] if slot < MAX_PLACEMENTS else first_tuck
            scores[first + slot] = work.move_scores[_FIRST, slot]


# (…, (piece, lines, changed columns), scores): fill in a piece's finite `scored_moves`.
write_scores = _either("chances", _write_drops, _write_reached)
