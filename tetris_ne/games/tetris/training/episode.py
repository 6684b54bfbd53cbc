"""One game in which a critic values every move. The network plays by a softmax of its scores.

A placement's *worth* is the lines that it clears, and those that the critic expects after it. Its
*credit* is the gradient of what the episode seeks, by that placement's score.
"""

import math
from typing import Any

import numpy as np

from tetris_ne.games.tetris.kernel import bitboard
from tetris_ne.games.tetris.kernel.cell_cache import ALL_COLUMNS, Workspace
from tetris_ne.games.tetris.kernel.choose import network_move
from tetris_ne.games.tetris.kernel.drops import FATAL
from tetris_ne.games.tetris.kernel.lanes import Pointer, opaque, pointer
from tetris_ne.games.tetris.network.genes import AFTER, INPUT_COUNT, LOCKED, PIECE
from tetris_ne.games.tetris.rules.pieces import MAX_PLACEMENTS, ROWS
from tetris_ne.games.tetris.training.value_network import learn_from_board, value
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import helper, kernel

Episode = Any
LONGEST_GAME = 5000
# A move's uniform numbers: whether it explores, its placement, and whether it is learned from.
DRAWS_PER_MOVE = 3
_EXPLORE_DRAW, _PLACEMENT_DRAW, _LEARN_DRAW = range(DRAWS_PER_MOVE)
_TEMPERATURE = 0.25  # in units of the network's score
_UNLIKELY = 1e-3  # placements below this chance are neither valued nor credited
_ENTROPY = 0.05  # in lines; it keeps near ties open
# The critic's own play is a softmax too, in lines: sharp as a model, and now and then loose.
_MODEL_TEMPERATURE = 1.0
_EXPLORING_TEMPERATURE = 10.0
_EXPLORING_CHANCE = 0.1
# The share of guided moves that earn credit. The network learns from them faster than the critic.
_GUIDED_CREDIT = 0.15
# Here the critic's value is the lines still to come, in units of 50.
_LINES_PER_UNIT = 50.0
_MOST_LINES = 450.0
_LARGEST_ERROR = 0.5
_LEARNED_SHARE = 0.5  # of a game's boards, since neighbours say the same
_TRACE = 0.8  # the λ of TD(λ)
_NOT_THE_BEST = -1
_MOST_CREDITED = LONGEST_GAME * MAX_PLACEMENTS
EPISODE = np.dtype(
    [
        # The placements that have earned credit so far.
        ("credited", np.int64),
        ("afterstates", np.uint16, (_MOST_CREDITED, INPUT_COUNT, ROWS)),
        ("earned", np.float32, (_MOST_CREDITED,)),
        ("chances", np.float64, (MAX_PLACEMENTS,)),
        ("credits", np.float64, (MAX_PLACEMENTS,)),
        ("worth", np.float64, (MAX_PLACEMENTS,)),
        # Each move's s″, the worth of the best move, and the lines of this one if it was the best.
        ("boards", np.int64, (LONGEST_GAME, bitboard.BOARD_SIZE)),
        ("best_worth", np.float64, (LONGEST_GAME,)),
        ("best_lines", np.int64, (LONGEST_GAME,)),
    ],
    align=True,
)


@kernel
def play_episode(
    programs: Array,
    filters: Array,
    workspaces: Array,
    episodes: Array,
    critic: Array,
    reading: Array,
    lowered_rules: Array,
    pieces: Array,
    draws: Array,
    guided: bool,
) -> tuple[int, int]:
    """Play `pieces` from an empty board, and return the moves made and the lines cleared.

    If `guided`, the critic chooses, and credit draws the network to its choices. Otherwise the
    network chooses, and credit is the gradient of the lines that the critic expects of it. The
    episode lists the placements that earned any.
    """
    program, work, episode = programs[0], workspaces[0], episodes[0]
    scores = pointer(work.scores)
    chances = pointer(episode.chances)
    worth = pointer(episode.worth)
    lines = 0
    episode.credited = 0
    bitboard.start_board(pointer(work.board), lowered_rules[0].walls)
    for move in range(len(pieces)):
        piece = pieces[move]
        if network_move(program, filters, work, lowered_rules[0], piece, ALL_COLUMNS) < 0:
            return move, lines
        first = bitboard.FIRST_PLACEMENT[piece]
        slots = bitboard.FIRST_PLACEMENT[piece + 1] - first
        after = pointer(episode.boards[move])
        best = _softmax(scores, slots, _TEMPERATURE, chances)

        for slot in range(slots):
            worth[slot] = FATAL
            if scores[slot] > FATAL and (guided or chances[slot] > 0):
                worth[slot] = _place(work, first, slot, after)
                worth[slot] += _LINES_PER_UNIT * value(critic, reading, after)

        if not guided or draws[move, _LEARN_DRAW] < _GUIDED_CREDIT:
            _set_credits(episode, slots, guided)
            for slot in range(slots):
                if episode.credits[slot] != 0:
                    _give_credit(episode, work, first, slot)

        if guided:
            best = _softmax(worth, slots, _EXPLORING_TEMPERATURE, chances)
        explores = not guided or draws[move, _EXPLORE_DRAW] < _EXPLORING_CHANCE
        chosen = _sample(chances, slots, draws[move, _PLACEMENT_DRAW]) if explores else best
        cleared = _place(work, first, chosen, after)
        bitboard.copy_board(after, pointer(work.board))
        episode.best_worth[move] = min(max(worth[best], 0.0), _MOST_LINES)
        episode.best_lines[move] = cleared if chosen == best else _NOT_THE_BEST
        lines += cleared
    return len(pieces), lines


@kernel
def learn_from_episode(
    episodes: Array,
    critic: Array,
    reading: Array,
    draws: Array,
    died: bool,
    mirror: bool,
    rate: float,
) -> None:
    """Teach the critic the game just played, by TD(λ) from its end, with a row of draws a move.

    A move other than the best cuts the trace, so the critic learns the worth of playing to win.
    """
    episode = episodes[0]
    moves = len(draws)
    lines_to_come = 0.0 if died or not moves else episode.best_worth[moves - 1]
    for move in range(opaque(moves - 1), -1, -1):
        draw = draws[move, _LEARN_DRAW]
        if draw < _LEARNED_SHARE:
            mirrored = mirror and draw < _LEARNED_SHARE / 2
            board = pointer(episode.boards[move])
            target = lines_to_come / _LINES_PER_UNIT
            learn_from_board(critic, reading, board, mirrored, target, rate, _LARGEST_ERROR)
        trace = 0.0 if episode.best_lines[move] == _NOT_THE_BEST else _TRACE
        as_played = episode.best_lines[move] + lines_to_come
        lines_to_come = (1 - trace) * episode.best_worth[move] + trace * as_played


@helper
def _softmax(values: Pointer, slots: int, temperature: float, chances: Pointer) -> int:
    """Fill in the chances, and return the likeliest slot."""
    best = 0
    for slot in range(slots):
        if values[slot] > values[best]:
            best = slot
    total = 0.0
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
            chosen = slot
            draw -= chances[slot]
    return chosen


@helper
def _place(work: Workspace, first: int, slot: int, after: Pointer) -> int:
    """Write a placement's s″ to `after`, and return its lines."""
    bitboard.copy_board(pointer(work.board), after)
    bitboard.toggle_piece(after, first + slot, work.landings[slot])
    return bitboard.clear_lines(after, work.landings[slot])


@helper
def _set_credits(episode: Episode, slots: int, guided: bool) -> None:
    chances = episode.chances
    worth = episode.worth
    credits = episode.credits
    if guided:
        # The gradient of the log chance of choosing as the critic does.
        _softmax(pointer(worth), slots, _MODEL_TEMPERATURE, pointer(credits))
        for slot in range(slots):
            credits[slot] -= chances[slot]
        return
    # The gradient of the expected worth, with a bonus for entropy.
    expected = 0.0
    for slot in range(slots):
        credits[slot] = worth[slot] - _ENTROPY * math.log(chances[slot]) if chances[slot] else 0.0
        expected += chances[slot] * credits[slot]
    for slot in range(slots):
        credits[slot] = chances[slot] * (credits[slot] - expected)


@helper
def _give_credit(episode: Episode, work: Workspace, first: int, slot: int) -> None:
    inputs = episode.afterstates[episode.credited]
    episode.earned[episode.credited] = episode.credits[slot]
    episode.credited += 1
    board = pointer(work.scratch)
    bitboard.copy_board(pointer(work.board), board)
    bitboard.toggle_piece(board, first + slot, work.landings[slot])
    for y in range(ROWS):
        inputs[PIECE, y] = board[bitboard.ROW_AT + y] ^ work.board[bitboard.ROW_AT + y]
    bitboard.store_board(board, pointer(inputs[LOCKED]))
    bitboard.clear_lines(board, work.landings[slot])
    bitboard.store_board(board, pointer(inputs[AFTER]))
