"""The move of a player that knows the next piece: the first of the best pair."""

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.board import FIRST_PLACEMENT, copy_board
from tetris_ne.engine.compiled.cell_cache import ALL_COLUMNS, Workspace
from tetris_ne.engine.compiled.dealing import LoweredRules
from tetris_ne.engine.compiled.drops import FATAL
from tetris_ne.engine.compiled.lanes import pointer
from tetris_ne.engine.compiled.players import make_first, move, whole_score
from tetris_ne.engine.compiled.tables import Program
from tetris_ne.jit import merged


@merged
def first_of_best_pair(
    program: Program,
    filters: Array,
    work: Workspace,
    rules: LoweredRules,
    piece: int,
    known: int,
    best: int,
) -> int:
    """Return the slot of `piece` that makes the best pair with the `known` next piece.

    `work` holds the scores of `piece` alone, whose `best` slot stands if no pair survives.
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
    copy_board(pointer(work.board), pointer(work.first_board))
    while expanded < rules.expand:
        slot = 0
        for other in range(1, slots):
            slot = other if scores[other] > scores[slot] else slot
        if scores[slot] <= FATAL:
            break
        scores[slot] = FATAL
        pair = make_first(program, filters, work, rules, first + slot, landings[slot])
        second = move(program, filters, work, rules, known, ALL_COLUMNS)
        if second >= 0:
            pair += whole_score(program, filters, work, rules, known, second)
            expanded += 1
            if pair > best_pair or (pair == best_pair and slot < best):
                best = slot
                best_pair = pair
        copy_board(pointer(work.first_board), pointer(work.board))
    work.landings[best] = landings[best]
    return best
