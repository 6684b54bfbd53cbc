"""The compiled players: a network's choice, the baselines' choice, and whole games."""

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.jit import helper, inline, kernel
from tetris_ne.twenty48.engine.slides import (
    MOVES,
    NO_MOVE,
    Game,
    afterstates_of,
    all_afterstates,
    goes_on,
    make_move,
    next_position,
    points_of,
    tie_break,
)
from tetris_ne.twenty48.engine.tables import SCORE_STEP, Tables, score_of

_BELOW_ANY_SCORE = -(2**62)


@helper
def best_move(position: int, tables: Tables) -> tuple[int, int]:
    """Return a network's move and its afterstate, or NO_MOVE and the position."""
    afterstates = afterstates_of(position)
    choice = NO_MOVE
    chosen = position
    best = _BELOW_ANY_SCORE
    for move in range(MOVES):
        afterstate = afterstates[move]
        if afterstate != position:
            score = score_of(afterstate, tables)
            if score > best:
                choice = move
                chosen = afterstate
                best = score
    return choice, chosen


@inline
def _baseline_move(position: int, game: Game, is_greedy: bool) -> tuple[int, int]:
    afterstates = afterstates_of(position)
    best = -1
    tied = 0  # the best moves, as the digits of a number
    count = 0
    for move in range(MOVES):
        points = points_of(position, move) if is_greedy else 0
        if afterstates[move] == position or points < best:
            continue
        if points > best:
            best = points
            tied = count = 0
        tied += move * MOVES**count
        count += 1
    if not count:
        return NO_MOVE, position
    choice = tied // MOVES ** tie_break(game, count) % MOVES
    return choice, afterstates[choice]


@kernel
def play_network(games: Array, tables: Tables, turns: Array) -> int:
    """Play until the games pause or end, or the TURN records are full. Return how many are written.

    The games take turns. They then need the same few tables at a time, which doubles the speed.
    """
    count = 0
    before = -1
    while before < count <= len(turns) - len(games):
        before = count
        for index in range(len(games)):
            game = games[index]
            if goes_on(game):
                position = next_position(game)
                move, afterstate = best_move(position, tables)
                make_move(game, position, move, afterstate)
                turn = turns[count]
                turn.game = index
                turn.position = position
                turn.afterstate = afterstate
                count += 1
    return count


@kernel
def play_baseline(games: Array, is_greedy: bool) -> int:
    """Play games to their end or their `stop`, and return how many turns that was."""
    turns = 0
    for index in range(len(games)):
        game = games[index]
        while goes_on(game):
            position = next_position(game)
            move, afterstate = _baseline_move(position, game, is_greedy)
            make_move(game, position, move, afterstate)
            turns += 1
    return turns


@kernel
def _write_scores(boards: Array, tables: Tables, scores: Array) -> None:
    for index in range(len(boards)):
        scores[index] = SCORE_STEP * score_of(boards[index], tables)


def scored_moves(positions: Array, tables: Tables) -> tuple[Array, Floats]:
    """Return the afterstates and their scores, [position, move]. An illegal move scores −∞."""
    afterstates, is_legal = all_afterstates(positions)
    scores = np.empty(afterstates.shape)
    _write_scores(afterstates.ravel(), tables, scores.ravel())
    return afterstates, np.where(is_legal, scores, -np.inf)
