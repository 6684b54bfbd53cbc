"""The kernels of the judged fitness: the critic's verdicts on boards, and its learning.

A board's *risk* is its chance of death under the network's own play, discounted for each piece
until then. Here the critic's value is the logarithm of that risk.
"""

import math
from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.board import (
    BOARD_SIZE,
    FIRST_PLACEMENT,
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
from tetris_ne.engine.compiled.lanes import Pointer, opaque, pointer
from tetris_ne.fitness.critic.critic import Critic, learn_from_board, value
from tetris_ne.game.memory import MEMORY, blank_records
from tetris_ne.game.pieces import NO_MOVE, PIECE_COUNT, ROWS, WIDTH
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import tables_of
from tetris_ne.jit import helper, kernel
from tetris_ne.network.genes import AFTER, INPUT_COUNT, LOCKED, PIECE

TINY_RISK = 1e-150  # keeps logarithms and ratios finite in a game that never ends
_LARGEST_ERROR = 1.0  # in log risk
_SCRATCH = np.dtype(
    [
        ("walls", np.int64),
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
NEW_GAME = blank_records(1, STATE)
# What the network does with each piece on one board.
REPLY = np.dtype(
    [
        ("placement", np.int64),  # among those of all pieces; NO_MOVE if it dies, or never comes
        ("risk", np.float64),  # 1 if it dies
        ("mean_height", np.float64),
        ("after", STATE),  # after a death, that of a new game
    ]
)


def replies_on(critic: Critic, states: Array, scores: Array, rules: Rules) -> Array:
    """Return the network's move with each piece, and the risk after it, as REPLY [board, piece].

    `states` is STATE [board], and `scores` are a backend's, [board, placement].
    """
    replies = np.zeros((len(states), PIECE_COUNT), REPLY)
    replies["after"] = states[:, None]
    replies["after"]["dealt"] = tables_of(rules.dealer).following[states["dealt"]]
    _write_replies(
        critic.weights, critic.new_reading(), _new_scratch(rules), states, scores, replies
    )
    replies["after"][replies["placement"] < 0] = NEW_GAME
    return replies


def judged_afterstates(
    critic: Critic, states: Array, placements: Array, rules: Rules
) -> tuple[Array, Array]:
    """Return the inputs [board, input, row] and the log risk [board] of a placement on each board.

    `states` have the boards before the placement, and the dealer's states after it.
    """
    boards = np.zeros((len(states), INPUT_COUNT, ROWS), np.uint16)
    log_risks = np.zeros(len(states))
    scratches = _new_scratch(rules)
    _write_afterstates(
        critic.weights, critic.new_reading(), scratches, states, placements, boards, log_risks
    )
    return boards, log_risks


def learn(critic: Critic, states: Array, log_risks: Array, rules: Rules, rate: float) -> None:
    """Teach the critic in place, from STATE records in order.

    Where the rules are symmetric, it sees every other board in a mirror.
    """
    if rules.dealer.images is not None:
        states = states.copy()
        states["dealt"][1::2] = np.take(rules.dealer.images, states["dealt"][1::2])
    _learn(
        critic.weights,
        critic.new_reading(),
        _new_scratch(rules),
        states,
        log_risks,
        rules.is_symmetric,
        rate,
    )


def _new_scratch(rules: Rules) -> Array:
    scratches = np.zeros(1, _SCRATCH)
    scratches["walls"] = rules.walls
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


@helper
def _log_risk(critic: Array, reading: Array, board: Pointer, dealt: int) -> float:
    reading[0].dealt = dealt
    return min(value(critic, reading, board), 0.0)


@helper
def _chosen_placement(scores: Array, piece: int) -> int:
    """Return the piece's first placement with the highest score, or NO_MOVE if all are fatal."""
    chosen = NO_MOVE
    highest = -math.inf
    for placement in range(FIRST_PLACEMENT[piece], FIRST_PLACEMENT[piece + 1]):
        if scores[placement] > highest:
            chosen = placement
            highest = scores[placement]
    return chosen


@kernel
def _write_replies(
    critic: Array, reading: Array, scratches: Array, states: Array, scores: Array, replies: Array
) -> None:
    scratch = scratches[0]
    after = pointer(scratch.after)
    for index in range(len(states)):
        _load(scratch, pointer(states[index].rows))
        for piece in range(opaque(PIECE_COUNT)):
            reply = replies[index, piece]
            reply.placement = _chosen_placement(scores[index], piece)
            if reply.placement < 0:
                reply.risk = 1.0
                reply.mean_height = ROWS
                continue
            landing = _lock(scratch, reply.placement)
            clear_lines(after, landing)
            store_board(after, pointer(reply.after.rows))
            reply.risk = math.exp(_log_risk(critic, reading, after, reply.after.dealt))
            reply.mean_height = _mean_height(after)


@kernel
def _write_afterstates(
    critic: Array,
    reading: Array,
    scratches: Array,
    states: Array,
    placements: Array,
    boards: Array,
    log_risks: Array,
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
        log_risks[index] = _log_risk(critic, reading, after, states[index].dealt)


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
        reading[0].dealt = states[index].dealt
        mirrored = mirror and index % 2 == 1
        learn_from_board(critic, reading, board, mirrored, targets[index], rate, _LARGEST_ERROR)
