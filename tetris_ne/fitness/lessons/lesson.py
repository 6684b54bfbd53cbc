"""One game under the critic's eye. The network plays by a softmax of its scores."""

import math
from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.board import (
    BOARD_SIZE,
    FIRST_PLACEMENT,
    clear_lines,
    copy_board,
    empty_board,
    toggle_piece,
)
from tetris_ne.engine.compiled.choose import network_move
from tetris_ne.engine.compiled.direct import module_output
from tetris_ne.engine.compiled.drops import FATAL
from tetris_ne.engine.compiled.lanes import Pointer, opaque, pointer
from tetris_ne.engine.compiled.survey import ALL_COLUMNS, Work
from tetris_ne.fitness.critic.critic import correct, value
from tetris_ne.fitness.lessons.credit import ENTRIES, add_credit
from tetris_ne.game.pieces import MAX_PLACEMENTS
from tetris_ne.jit import helper, kernel
from tetris_ne.network.genes import AFTER, LOCKED

Episode = Any
LONGEST_GAME = 5000
TEMPERATURE = 0.25  # in units of the network's score
_UNLIKELY = 1e-3  # placements below this chance are neither judged nor credited
_ENTROPY = 0.05  # in lines; it keeps close calls open
# The critic's own play is a softmax too, in lines: sharp as a model, and now and then loose.
_MODEL_TEMPERATURE, _WANDER_TEMPERATURE, _WANDER_CHANCE = 1.0, 10.0, 0.1
# The share of guided moves that earn credit. The network learns from them faster than the critic.
_GUIDED_CREDIT = 0.15
# Here the critic's value is the lines still to come, in units of 50.
_LINES_PER_UNIT, _MOST_LINES, _LARGEST_ERROR = 50.0, 450.0, 0.5
_REVIEWED = 0.5  # the share of a game's boards that the critic learns from: neighbours say the same
_TRACE = 0.8  # the λ of TD(λ)

EPISODE = np.dtype(
    [
        ("entries", np.float64, (ENTRIES,)),
        ("inputs", np.int64, (3, BOARD_SIZE)),
        ("chances", np.float64, (MAX_PLACEMENTS,)),
        ("credits", np.float64, (MAX_PLACEMENTS,)),
        ("worth", np.float64, (MAX_PLACEMENTS,)),
        # Each move's s″, the worth of the best move, and the lines of this one if it was the best.
        ("boards", np.int64, (LONGEST_GAME, BOARD_SIZE)),
        ("best_worth", np.float64, (LONGEST_GAME,)),
        ("best_lines", np.int64, (LONGEST_GAME,)),
    ],
    align=True,
)


@helper
def _softmax(values: Pointer, slots: int, temperature: float, chances: Pointer) -> int:
    """Fill in the chances, and return the likeliest slot."""
    best, total = 0, 0.0
    for slot in range(slots):
        best = slot if values[slot] > values[best] else best
    for slot in range(slots):
        behind = (values[best] - values[slot]) / temperature
        chances[slot] = math.exp(-behind) if behind < -math.log(_UNLIKELY) else 0.0
        total += chances[slot]
    for slot in range(slots):
        chances[slot] /= total
    return best


@helper
def _sample(chances: Pointer, slots: int, draw: float) -> int:
    chosen = 0
    for slot in range(slots):
        if chances[slot] > 0 and draw >= 0:
            chosen, draw = slot, draw - chances[slot]
    return chosen


@helper
def _place(work: Work, first: int, slot: int, after: Pointer) -> int:
    copy_board(pointer(work.board), after)
    toggle_piece(after, first + slot, work.landings[slot])
    return clear_lines(after, work.landings[slot])


@helper
def _credit(
    episode: Episode,
    work: Work,
    first: int,
    slot: int,
    credit: float,
    untabled: Array,
    slopes: Array,
) -> None:
    y = work.landings[slot]
    locked, after = pointer(episode.inputs[LOCKED]), pointer(episode.inputs[AFTER])
    copy_board(pointer(work.board), locked)
    toggle_piece(locked, first + slot, y)
    copy_board(locked, after)
    clear_lines(after, y)
    add_credit(pointer(episode.entries), after, first + slot, y, credit)
    for index in range(len(untabled)):
        board = pointer(episode.inputs[untabled[index].input])
        slopes[index] += credit * module_output(untabled[index], board)


@helper
def _set_credits(episode: Episode, slots: int, guided: bool) -> None:
    """The gradient of what the lesson seeks, by the score of each slot."""
    chances, worth, credits = episode.chances, episode.worth, episode.credits
    if guided:
        _softmax(pointer(worth), slots, _MODEL_TEMPERATURE, pointer(credits))
        for slot in range(slots):
            credits[slot] -= chances[slot]
        return
    expected = 0.0
    for slot in range(slots):
        credits[slot] = worth[slot] - _ENTROPY * math.log(chances[slot]) if chances[slot] else 0.0
        expected += chances[slot] * credits[slot]
    for slot in range(slots):
        credits[slot] = chances[slot] * (credits[slot] - expected)


@kernel
def play_lesson(
    programs: Array,
    filters: Array,
    works: Array,
    episodes: Array,
    critic: Array,
    notes: Array,
    untabled: Array,
    slopes: Array,
    lowered_rules: Array,
    pieces: Array,
    draws: Array,
    guided: bool,
) -> tuple[int, int]:
    """Play `pieces` from an empty board, and return the moves made and the lines cleared.

    If `guided`, the critic chooses, and credit draws the network to its choices. Otherwise the
    network chooses, and credit is the gradient of the lines that the critic expects of it.
    """
    program, work, episode, lines = programs[0], works[0], episodes[0], 0
    scores, chances, worth = pointer(work.scores), pointer(episode.chances), pointer(episode.worth)
    empty_board(pointer(work.board))
    for move in range(len(pieces)):
        piece, after = pieces[move], pointer(episode.boards[move])
        if network_move(program, filters, work, lowered_rules[0], piece, ALL_COLUMNS) < 0:
            return move, lines
        first = FIRST_PLACEMENT[piece]
        slots = FIRST_PLACEMENT[piece + 1] - first
        best = _softmax(scores, slots, TEMPERATURE, chances)
        for slot in range(slots):
            worth[slot] = FATAL
            if scores[slot] > FATAL and (guided or chances[slot] > 0):
                worth[slot] = _place(work, first, slot, after)
                worth[slot] += _LINES_PER_UNIT * value(critic, notes, after)
        if not guided or draws[move, 2] < _GUIDED_CREDIT:
            _set_credits(episode, slots, guided)
            for slot in range(slots):
                if episode.credits[slot] != 0:
                    _credit(episode, work, first, slot, episode.credits[slot], untabled, slopes)
        if guided:
            best = _softmax(worth, slots, _WANDER_TEMPERATURE, chances)
        wanders = not guided or draws[move, 0] < _WANDER_CHANCE
        chosen = _sample(chances, slots, draws[move, 1]) if wanders else best
        cleared = _place(work, first, chosen, after)
        copy_board(after, pointer(work.board))
        episode.best_worth[move] = min(max(worth[best], 0.0), _MOST_LINES)
        episode.best_lines[move] = cleared if chosen == best else -1
        lines += cleared
    return len(pieces), lines


@kernel
def review(
    episodes: Array,
    critic: Array,
    notes: Array,
    draws: Array,
    died: bool,
    mirror: bool,
    rate: float,
) -> None:
    """Teach the critic the game just played, by TD(λ) from its end, with a row of draws a move.

    A move other than the best cuts the trace, so the critic learns the worth of playing to win.
    """
    episode, moves = episodes[0], len(draws)
    lines = 0.0 if died or not moves else episode.best_worth[moves - 1]
    for move in range(opaque(moves - 1), -1, -1):
        if draws[move, 2] < _REVIEWED:
            mirrored = mirror and draws[move, 2] < _REVIEWED / 2
            board, target = pointer(episode.boards[move]), lines / _LINES_PER_UNIT
            correct(critic, notes, board, mirrored, target, rate, _LARGEST_ERROR)
        trace = _TRACE if episode.best_lines[move] >= 0 else 0.0
        lines = (1 - trace) * episode.best_worth[move] + trace * (episode.best_lines[move] + lines)
