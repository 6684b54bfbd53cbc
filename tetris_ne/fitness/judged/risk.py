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
    write_heights,
)
from tetris_ne.engine.compiled.lanes import Pointer, opaque, pointer
from tetris_ne.fitness.critic.critic import NOTES, correct, value
from tetris_ne.game.pieces import PIECE_COUNT, ROWS, WIDTH
from tetris_ne.game.streams import after_dealing
from tetris_ne.jit import helper, kernel
from tetris_ne.network.genes import AFTER, LOCKED, PIECE

_LARGEST_ERROR = 1.0
_SCRATCH = np.dtype(
    [
        ("before", np.int64, (BOARD_SIZE,)),
        ("after", np.int64, (BOARD_SIZE,)),
        ("heights", np.int64, (WIDTH,)),
    ]
)
# A board between two pieces, and which pieces have left the bag, if there is one.
STATE = np.dtype([("rows", np.uint16, (ROWS,)), ("dealt", np.int64)])
# What the network does with each piece on one board.
REPLY = np.dtype(
    [
        ("placement", np.int64),  # among those of all pieces; −1 if it dies, or never comes
        ("risk", np.float64),  # 1 if it dies
        ("mean_height", np.float64),
        ("after", STATE),
    ]
)


@helper
def _begin(scratch: Any, rows: Pointer) -> None:
    load_board(rows, pointer(scratch.before))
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
    for x in range(WIDTH):
        total += column_height(board, x)
    return total / WIDTH


@kernel
def _write_replies(
    critic: Array, notes: Array, scratches: Array, states: Array, margins: Array, replies: Array
) -> None:
    scratch = scratches[0]
    for index in range(len(states)):
        _begin(scratch, pointer(states[index].rows))
        for piece in range(opaque(PIECE_COUNT)):
            reply, after = replies[index, piece], pointer(scratch.after)
            reply.placement, reply.risk, reply.mean_height = -1, 1.0, ROWS
            for placement in range(FIRST_PLACEMENT[piece], FIRST_PLACEMENT[piece + 1]):
                if margins[index, placement] == 0:
                    clear_lines(after, _lock(scratch, placement))
                    store_board(after, pointer(reply.after.rows))
                    notes[0].dealt = reply.after.dealt
                    reply.placement = placement
                    reply.risk = math.exp(min(value(critic, notes, after), 0.0))
                    reply.mean_height = _mean_height(after)
                    break
            reply.after.dealt *= reply.placement >= 0  # a new game has a new bag


def replies_on(critic: Array, states: Array, margins: Array, has_bag: bool) -> Array:
    """From STATE records [board] and a backend's margins to REPLY records [board, piece]."""
    replies = np.zeros((len(states), PIECE_COUNT), REPLY)
    if has_bag:
        replies["after"]["dealt"] = after_dealing(states["dealt"][:, None], np.arange(PIECE_COUNT))
    _write_replies(critic, np.zeros(1, NOTES), np.zeros(1, _SCRATCH), states, margins, replies)
    return replies


@kernel
def _write_afterstates(
    critic: Array,
    notes: Array,
    scratches: Array,
    states: Array,
    placements: Array,
    boards: Array,
    log_risks: Array,
) -> None:
    scratch = scratches[0]
    for index in range(len(states)):
        _begin(scratch, pointer(states[index].rows))
        landing, after = _lock(scratch, placements[index]), pointer(scratch.after)
        store_board(after, pointer(boards[index, LOCKED]))
        clear_lines(after, landing)
        store_board(after, pointer(boards[index, AFTER]))
        for y in range(ROWS):
            boards[index, PIECE, y] = boards[index, LOCKED, y] ^ states[index].rows[y]
        notes[0].dealt = states[index].dealt
        log_risks[index] = min(value(critic, notes, after), 0.0)


def judged_afterstates(critic: Array, states: Array, placements: Array) -> tuple[Array, Array]:
    """Of a placement on each board: its inputs [board, input, row], and its log risk [board].

    `states` have the boards before the placement, and the bags after it.
    """
    boards, log_risks = np.zeros((len(states), 3, ROWS), np.uint16), np.zeros(len(states))
    room = np.zeros(1, NOTES), np.zeros(1, _SCRATCH)
    _write_afterstates(critic, *room, states, placements, boards, log_risks)
    return boards, log_risks


@kernel
def _learn(
    critic: Array,
    notes: Array,
    board: Array,
    states: Array,
    targets: Array,
    mirror: bool,
    rate: float,
) -> None:
    for index in range(len(states)):
        load_board(pointer(states[index].rows), pointer(board))
        notes[0].dealt = states[index].dealt
        mirrored = mirror and index % 2 == 1
        correct(critic, notes, pointer(board), mirrored, targets[index], rate, _LARGEST_ERROR)


def learn(critic: Array, states: Array, log_risks: Array, mirror: bool, rate: float) -> None:
    """In place, from STATE records in order. With `mirror`, every other one is mirrored."""
    _learn(
        critic, np.zeros(1, NOTES), np.zeros(BOARD_SIZE, np.int64), states, log_risks, mirror, rate
    )
