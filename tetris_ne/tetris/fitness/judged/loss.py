"""The kernels of the judged fitness: the critic's verdicts on boards, and its learning.

A board's *loss* is the share of a perfect game that the network's own play is expected to lose from
there, discounted for each piece until then. A death loses 1, and a clear *costs* what it falls
short of the best kind. In a game for lines no clear costs anything, and the loss is the risk of
death. Here the critic's value is the logarithm of the loss.
"""

import math
from typing import Any

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.jit import helper, inline, kernel
from tetris_ne.tetris.engine.compiled.board import (
    BOARD_SIZE,
    clear_lines,
    column_height,
    copy_board,
    landing_row,
    load_board,
    store_board,
    toggle_piece,
    width_of,
    write_heights,
)
from tetris_ne.tetris.engine.compiled.lanes import Pointer, opaque, pointer
from tetris_ne.tetris.fitness.critic.critic import learn_from_board, new_reading, value
from tetris_ne.tetris.fitness.judged.moves import moves_under
from tetris_ne.tetris.game.memory import MEMORY, blank_records
from tetris_ne.tetris.game.pieces import MIRROR_IMAGES, NO_MOVE, PIECE_COUNT, ROWS, WIDTH
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.game.scorings import TETRIS
from tetris_ne.tetris.game.streams import tables_of
from tetris_ne.tetris.network.genes import AFTER, INPUT_COUNT, LOCKED, PIECE

TINY_LOSS = 1e-150  # keeps logarithms and ratios finite in a game that never ends
_LARGEST_ERROR = 1.0  # in log loss
# A death is taken to lose this share of a game, since it may come at any time.
_LOST_BY_A_DEATH = 0.5
_SCRATCH = np.dtype(
    [
        ("walls", np.int64),
        ("costs", np.float64, (1 + TETRIS,)),
        ("before", np.int64, (BOARD_SIZE,)),
        ("after", np.int64, (BOARD_SIZE,)),
        ("heights", np.int64, (WIDTH,)),
    ]
)
# A board between two turns, with all that the game remembers while it has no piece in view.
STATE = np.dtype(
    [
        ("rows", np.uint16, (ROWS,)),
        *[(name, np.int64) for name, field in MEMORY.items() if not field.is_dealt],
    ]
)
# What the network does with each piece on one board.
REPLY = np.dtype(
    [
        ("move", np.int64),  # as `Moves` numbers them; NO_MOVE if it dies, or never comes
        ("cost", np.float64),  # of its clear; 1 if it dies
        ("later_loss", np.float64),  # of the board that it leaves; 0 if it dies
        ("mean_height", np.float64),
        ("after", STATE),  # after a death, that of a new game
    ]
)


def costs_of_clears(rules: Rules) -> Floats:
    """Return the loss that each clear costs, [lines cleared]."""
    lines_lost_by_a_death = _LOST_BY_A_DEATH * (rules.last_line or 1)
    costs: Floats = np.array(rules.payoff.shortfalls) / lines_lost_by_a_death
    return costs


def new_states(shape: int | tuple[int, ...], rules: Rules) -> Array:
    """Return STATE records of new games. A player fills its hold at once, so that is full."""
    states = blank_records(shape, STATE)
    if rules.hold:
        states["held"] = np.argmax(rules.odds)
    return states


def losses_of(replies: Array) -> Floats:
    """Return the whole loss of some REPLY records."""
    losses: Floats = replies["cost"] + replies["later_loss"]
    return losses


def replies_on(critic: Array, states: Array, scores: Array, rules: Rules) -> Array:
    """Return the network's move with each piece, and its loss, as REPLY [board, piece].

    `states` is STATE [board], and `scores` are the network's, [board, move].
    """
    moves = moves_under(rules)
    replies = np.zeros((len(states), PIECE_COUNT), REPLY)
    replies["after"] = states[:, None]
    replies["after"]["dealt"] = tables_of(rules.dealer).following[states["dealt"]]
    _write_replies(
        critic,
        new_reading(),
        _new_scratch(rules),
        states,
        scores,
        (moves.firsts, moves.placements, moves.held_after),
        replies,
    )
    replies["after"][replies["move"] < 0] = new_states(1, rules)
    return replies


def judged_afterstates(
    critic: Array, states: Array, placements: Array, rules: Rules
) -> tuple[Array, Array]:
    """Return the inputs [board, input, row] of a placement on each board, and the log loss after.

    `states` have the boards before the placement, and all else as it is after it.
    """
    boards = np.zeros((len(states), INPUT_COUNT, ROWS), np.uint16)
    log_losses = np.zeros(len(states))
    scratches = _new_scratch(rules)
    _write_afterstates(critic, new_reading(), scratches, states, placements, boards, log_losses)
    return boards, log_losses


def learn(critic: Array, states: Array, log_losses: Array, rules: Rules, rate: float) -> None:
    """Teach the critic in place, from STATE records in order.

    Where the rules are symmetric, it sees every other board in a mirror.
    """
    if rules.is_symmetric:
        states = states.copy()
        states["dealt"][1::2] = np.take(rules.dealer.images or (), states["dealt"][1::2])
        if rules.hold:
            states["held"][1::2] = np.take(MIRROR_IMAGES, states["held"][1::2])
    _learn(
        critic,
        new_reading(),
        _new_scratch(rules),
        states,
        log_losses,
        rules.is_symmetric,
        rate,
    )


def _new_scratch(rules: Rules) -> Array:
    scratches = np.zeros(1, _SCRATCH)
    scratches["walls"] = rules.walls
    scratches["costs"] = costs_of_clears(rules)
    return scratches


@helper
def _load(scratch: Any, rows: Pointer) -> None:
    load_board(rows, scratch.walls, pointer(scratch.before))
    write_heights(pointer(scratch.before), pointer(scratch.heights))


@helper
def _lock(scratch: Any, placement: int) -> int:
    """Leave s′ in `scratch.after`, and return the landing row."""
    y = landing_row(pointer(scratch.heights), placement)
    copy_board(pointer(scratch.before), pointer(scratch.after))
    toggle_piece(pointer(scratch.after), placement, y)
    return y


@helper
def _mean_height(board: Pointer) -> float:
    total = 0
    width = width_of(board)
    for x in range(width):
        total += column_height(board, x)
    return total / width


@inline
def _show(reading: Array, state: Any) -> None:
    """Tell the critic what a STATE record remembers beside its board."""
    reading[0].dealt = state.dealt
    reading[0].held = state.held


@helper
def _log_loss(critic: Array, reading: Array, board: Pointer, state: Any) -> float:
    _show(reading, state)
    return min(value(critic, reading, board), 0.0)


@helper
def _best_move(scores: Array, first: int, end: int) -> int:
    """Return the first move of a stretch with the highest score, or NO_MOVE if all are fatal."""
    chosen = NO_MOVE
    highest = -math.inf
    for move in range(first, end):
        if scores[move] > highest:
            chosen = move
            highest = scores[move]
    return chosen


@kernel
def _write_replies(
    critic: Array,
    reading: Array,
    scratches: Array,
    states: Array,
    scores: Array,
    moves: tuple[Array, Array, Array],
    replies: Array,
) -> None:
    firsts, placements, held_after = moves
    scratch = scratches[0]
    after = pointer(scratch.after)
    for index in range(len(states)):
        held = states[index].held
        _load(scratch, pointer(states[index].rows))
        for piece in range(opaque(PIECE_COUNT)):
            reply = replies[index, piece]
            reply.move = _best_move(scores[index], firsts[piece], firsts[piece + 1])
            if reply.move < 0:
                reply.cost = 1.0
                reply.mean_height = ROWS
                continue
            landing = _lock(scratch, placements[held, reply.move])
            reply.cost = scratch.costs[clear_lines(after, landing)]
            store_board(after, pointer(reply.after.rows))
            reply.after.held = held_after[held, reply.move]
            reply.later_loss = math.exp(_log_loss(critic, reading, after, reply.after))
            reply.mean_height = _mean_height(after)


@kernel
def _write_afterstates(
    critic: Array,
    reading: Array,
    scratches: Array,
    states: Array,
    placements: Array,
    boards: Array,
    log_losses: Array,
) -> None:
    scratch = scratches[0]
    after = pointer(scratch.after)
    for index in range(len(states)):
        _load(scratch, pointer(states[index].rows))
        landing = _lock(scratch, placements[index])
        store_board(after, pointer(boards[index, LOCKED]))
        clear_lines(after, landing)
        store_board(after, pointer(boards[index, AFTER]))
        for y in range(ROWS):
            boards[index, PIECE, y] = boards[index, LOCKED, y] ^ states[index].rows[y]
        log_losses[index] = _log_loss(critic, reading, after, states[index])


@kernel
def _learn(
    critic: Array,
    reading: Array,
    scratches: Array,
    states: Array,
    targets: Array,
    mirror: bool,
    rate: float,
) -> None:
    scratch = scratches[0]
    board = pointer(scratch.before)
    for index in range(len(states)):
        load_board(pointer(states[index].rows), scratch.walls, board)
        _show(reading, states[index])
        mirrored = mirror and index % 2 == 1
        learn_from_board(critic, reading, board, mirrored, targets[index], rate, _LARGEST_ERROR)
