"""A player's choice in one turn: its best move or pair of moves, with or without a swap.

A network or a baseline answers, as its program's type says. So each kind is compiled only once a
command needs it.
"""

from collections.abc import Callable
from typing import Any

from numba.extending import overload

from tetris_ne.games.tetris.kernel import choose, features
from tetris_ne.games.tetris.kernel.bitboard import FIRST_PLACEMENT, ROW_AT, copy_board
from tetris_ne.games.tetris.kernel.cell_cache import ALL_COLUMNS, NO_COLUMN, Workspace
from tetris_ne.games.tetris.kernel.choose import without_slot
from tetris_ne.games.tetris.kernel.drops import FATAL
from tetris_ne.games.tetris.kernel.lanes import opaque, pointer
from tetris_ne.games.tetris.kernel.tables import Program
from tetris_ne.games.tetris.kernel.turn import Game, LoweredRules, piece_in_exchange
from tetris_ne.games.tetris.rules.pieces import FLAT_HEIGHT, NO_MOVE, NO_PIECE
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import HELPER_OPTIONS, inline, merged


def _either(of_network: Callable[..., Any], of_baseline: Callable[..., Any]) -> Callable[..., Any]:
    def call(program: Any, filters: Any, work: Any, rules: Any, first: Any, second: Any) -> Any:
        raise NotImplementedError("only compiled code can call this")

    def pick(program: Any, filters: Any, work: Any, rules: Any, first: Any, second: Any) -> Any:
        return of_baseline if "feature_weights" in program.fields else of_network

    overload(call, strict=False, jit_options=HELPER_OPTIONS)(pick)
    return call


# (…, piece, changed columns): fill in the scores and landings, and return the best slot or −1.
move = _either(choose.network_move, features.baseline_move)
# (…, placement, landing row): make the move, and return the part of its score that the board it
# leaves does not account for.
make_first = _either(choose.network_first_move, features.baseline_first_move)
# (…, piece, slot): the whole score of a placement that `move` has just scored.
whole_score = _either(choose.network_score, features.baseline_score)


@merged
def first_of_best_pair(
    program: Program,
    filters: Array,
    work: Workspace,
    rules: LoweredRules,
    piece: int,
    seconds: tuple[int, int],
    best: int,
) -> tuple[int, float]:
    """Return the slot of `piece` that makes the best pair with either of `seconds`, and its score.

    One of `seconds` may be NO_PIECE. `work` holds the scores of `piece` alone, whose `best` slot
    stands if no pair survives. The score is then FATAL.
    """
    first = FIRST_PLACEMENT[piece]
    slots = FIRST_PLACEMENT[piece + 1] - first
    best_pair = FATAL
    expanded = 0
    scores = pointer(work.first_scores)
    landings = pointer(work.first_landings)
    for slot in range(slots):
        scores[slot] = work.scores[slot]
        landings[slot] = work.landings[slot]
        work.pair_scores[slot] = FATAL
    copy_board(pointer(work.board), pointer(work.first_board))
    while expanded < rules.expand:
        slot = 0
        for other in range(1, slots):
            slot = other if scores[other] > scores[slot] else slot
        if scores[slot] <= FATAL:
            break
        scores[slot] = FATAL
        pair = FATAL
        for index in range(opaque(len(seconds))):
            second = seconds[index]
            if second == NO_PIECE:
                continue
            score = make_first(program, filters, work, rules, first + slot, landings[slot])
            reply = move(program, filters, work, rules, second, ALL_COLUMNS)
            if reply >= 0:
                pair = max(pair, score + whole_score(program, filters, work, rules, second, reply))
            copy_board(pointer(work.first_board), pointer(work.board))
        work.pair_scores[slot] = pair
        if pair > FATAL:
            expanded += 1
            if pair > best_pair or (pair == best_pair and slot < best):
                best = slot
                best_pair = pair
    work.landings[best] = landings[best]
    return best, best_pair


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
