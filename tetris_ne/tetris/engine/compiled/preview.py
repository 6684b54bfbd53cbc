"""The move of a player that knows the next piece: the first of the best pair."""

from tetris_ne.arrays import Array
from tetris_ne.jit import merged
from tetris_ne.tetris.engine.compiled.board import FIRST_PLACEMENT, copy_board
from tetris_ne.tetris.engine.compiled.cell_cache import ALL_COLUMNS, Workspace
from tetris_ne.tetris.engine.compiled.drops import FATAL
from tetris_ne.tetris.engine.compiled.lanes import opaque, pointer
from tetris_ne.tetris.engine.compiled.players import make_first, move, whole_score
from tetris_ne.tetris.engine.compiled.rules import LoweredRules
from tetris_ne.tetris.engine.compiled.tables import Program
from tetris_ne.tetris.game.pieces import NO_PIECE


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
