"""The cost-to-go of a board: what each piece would cost there, and the critic's value of the rest.

The cost-to-go is the share of a perfect game that the network's own play is expected to lose from a
board, discounted for each piece until then. A death costs 1, and a clear costs what it falls short
of the best kind. In a game for lines no clear costs anything, so this is the risk of death. The
critic's value is its logarithm.

Under gravity both costs follow the lines so far: a clear's rises with the level, and a death loses
what the player could still have scored.
"""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from tetris_ne.games.tetris.kernel import bitboard
from tetris_ne.games.tetris.kernel.lanes import Pointer, opaque, pointer
from tetris_ne.games.tetris.network.genes import AFTER, INPUT_COUNT, LOCKED, PIECE
from tetris_ne.games.tetris.rules import gravity, pieces
from tetris_ne.games.tetris.rules.records import MEMORY, blank_records
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.scorings import TETRIS
from tetris_ne.games.tetris.rules.speeds import FIRST_LINES
from tetris_ne.games.tetris.rules.turn import tables_of
from tetris_ne.games.tetris.training.critic_inputs import NO_GRAVITY
from tetris_ne.games.tetris.training.value_network import learn_from_board, new_reading, value
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.jit import helper, inline, kernel

TINY_COST = 1e-150  # keeps logarithms and ratios finite in a game that never ends
_LARGEST_ERROR = 1.0  # in log cost
# A death is taken to lose this share of a game, since it may come at any time.
_LOST_BY_A_DEATH = 0.5
# Under gravity it loses this share of the perfect points up to a speed that is too fast to play,
# and never less than so many lines' worth.
_LOST_UNDER_GRAVITY = 0.8
_LEAST_LINES_LOST = 6
_LINES_PAST_THAT_SPEED = 8  # which a player gains by crossing over with a tetris
_TAPS_FOR_LEVEL_29 = 20
_MOST_LINES = FIRST_LINES[-1] + 10  # of a trajectory
_DEATH = 1 + TETRIS  # its place among the costs
_SCRATCH = np.dtype(
    [
        ("walls", np.int64),
        ("taps", np.int64),
        ("costs", np.float64, (_MOST_LINES + 1, _DEATH + 1)),
        ("moves", gravity.MOVES),
        ("before", np.int64, (bitboard.BOARD_SIZE,)),
        ("after", np.int64, (bitboard.BOARD_SIZE,)),
        ("heights", np.int64, (pieces.WIDTH,)),
    ]
)
# A board between two turns, with all that the game remembers while it has no piece in view.
STATE = np.dtype(
    [
        ("rows", np.uint16, (pieces.ROWS,)),
        *[(name, np.int64) for name, field in MEMORY.items() if not field.is_dealt],
        ("lines", np.int64),  # only under gravity
    ]
)
# What the network does with each piece on one board.
REPLY = np.dtype(
    [
        ("move", np.int64),  # as `Moves` numbers them; NO_MOVE if it dies, or never comes
        ("cost", np.float64),  # of its clear, or of its death
        ("cost_to_go", np.float64),  # of the board that it leaves; 0 if it dies
        ("mean_height", np.float64),
        ("after", STATE),  # after a death, that of a new game
    ]
)


@dataclass(frozen=True)
class Moves:
    """Tables of the moves, by the held piece. Without a hold they have one row, for NO_PIECE.

    Each piece has a span of moves: its own placements, and then those of the held piece, or under
    gravity its tucks. The first of equal moves is played, so a tie is never a swap.
    """

    firsts: Array  # [piece + 1]: where each piece's span begins
    placements: Array  # [held, move], among a backend's `scored_moves`; NO_MOVE for a gap in a span
    held_after: Array  # [held, move]

    def scores(self, of_placements: Floats, held: Array) -> Floats:
        """Return scores [board, move], from those [board, placement] and the pieces held."""
        if self.placements.shape == (1, pieces.PLACEMENT_COUNT):
            return of_placements
        placements = self.placements[held]
        scores = np.take_along_axis(of_placements, placements, axis=1)
        return np.where(placements == pieces.NO_MOVE, -np.inf, scores)


def moves_under(rules: Rules) -> Moves:
    """Return the moves of a game, whose hold is full if it has one."""
    return (
        _with_a_hold() if rules.hold else _without_a_hold(pieces.SCORED_TUCKS if rules.taps else 0)
    )


@functools.cache
def _without_a_hold(tucks: int) -> Moves:
    spans = [
        _placements_of(piece)
        + [pieces.PLACEMENT_COUNT + tucks * piece + each for each in range(tucks)]
        for piece in range(pieces.PIECE_COUNT)
    ]
    placements = np.concatenate(spans)[None]
    firsts = np.cumsum([0, *map(len, spans)])
    return Moves(firsts, placements, np.full_like(placements, pieces.NO_PIECE))


@functools.cache
def _with_a_hold() -> Moves:
    firsts = np.array(pieces.FIRST_PLACEMENTS) + pieces.MAX_PLACEMENTS * np.arange(
        pieces.PIECE_COUNT + 1
    )
    placements = np.full((pieces.PIECE_COUNT, firsts[-1]), pieces.NO_MOVE)
    held_after = np.zeros_like(placements)
    for held, piece in np.ndindex(pieces.PIECE_COUNT, pieces.PIECE_COUNT):
        own = _placements_of(piece)
        swapped = _placements_of(held) if held != piece else []
        span = slice(firsts[piece], firsts[piece] + len(own) + len(swapped))
        placements[held, span] = own + swapped
        held_after[held, span] = [held] * len(own) + [piece] * len(swapped)
    return Moves(firsts, placements, held_after)


def _placements_of(piece: int) -> list[int]:
    return list(range(pieces.FIRST_PLACEMENTS[piece], pieces.FIRST_PLACEMENTS[piece + 1]))


@functools.lru_cache(maxsize=8)
def costs_under(rules: Rules) -> Floats:
    """Return the cost of each clear and then of a death, [lines so far, lines cleared]."""
    shortfalls = np.tile(rules.payoff.shortfalls, (_MOST_LINES + 1, 1))
    deaths = np.full(len(shortfalls), _LOST_BY_A_DEATH * (rules.last_line or 1))
    if rules.taps:
        lines = np.arange(len(shortfalls))
        factors = rules.payoff.points(np.full_like(lines, TETRIS), lines)
        end = FIRST_LINES[-1 if rules.taps >= _TAPS_FOR_LEVEL_29 else -2] + _LINES_PAST_THAT_SPEED
        to_come = np.cumsum((factors * (lines < min(end, rules.last_line or end)))[::-1])[::-1]
        deaths = _LOST_UNDER_GRAVITY * to_come + _LEAST_LINES_LOST * factors
        shortfalls = shortfalls * factors[:, None]
    costs: Floats = np.column_stack([shortfalls, deaths]) / deaths[0]
    return costs


def is_past_the_end(states: Array, rules: Rules) -> Array:
    """Tell which trajectories have come as far as they are followed."""
    is_past: Array = states["lines"] >= min(rules.last_line or _MOST_LINES, _MOST_LINES)
    return is_past


def new_states(shape: int | tuple[int, ...], rules: Rules) -> Array:
    """Return STATE records of new games. A player fills its hold at once, so that is full."""
    states = blank_records(shape, STATE)
    if rules.hold:
        states["held"] = np.argmax(rules.odds)
    return states


def replies_on(critic: Array, states: Array, scores: Array, rules: Rules) -> Array:
    """Return the network's move with each piece, and its cost, as REPLY [board, piece].

    `states` is STATE [board], and `scores` are the network's, [board, move].
    """
    moves = moves_under(rules)
    replies = np.zeros((len(states), pieces.PIECE_COUNT), REPLY)
    replies["after"] = states[:, None]
    replies["after"]["dealt"] = tables_of(rules.dealer).following[states["dealt"]]
    _write_replies(
        critic,
        new_reading(),
        _blank_scratch(rules).copy(),
        states,
        scores,
        (moves.firsts, moves.placements, moves.held_after),
        replies,
    )
    replies["after"][replies["move"] < 0] = new_states(1, rules)
    return replies


def valued_afterstates(
    critic: Array, states: Array, placements: Array, rules: Rules
) -> tuple[Array, Array]:
    """Return the inputs [board, input, row] of a placement on each board, and the log cost after.

    `states` have the boards and the lines before the placement, and all else as it is after it.
    Their lines are brought up to date in place.
    """
    boards = np.zeros((len(states), INPUT_COUNT, pieces.ROWS), np.uint16)
    log_costs = np.zeros(len(states))
    scratches = _blank_scratch(rules).copy()
    _write_afterstates(critic, new_reading(), scratches, states, placements, boards, log_costs)
    return boards, log_costs


def learn(critic: Array, states: Array, log_costs: Array, rules: Rules, rate: float) -> None:
    """Teach the critic in place, from STATE records in order.

    Where the rules are symmetric, it sees every other board in a mirror.
    """
    if rules.is_symmetric:
        states = states.copy()
        states["dealt"][1::2] = np.take(rules.dealer.images or (), states["dealt"][1::2])
        if rules.hold:
            states["held"][1::2] = np.take(pieces.MIRROR_IMAGES, states["held"][1::2])
    _learn(
        critic,
        new_reading(),
        _blank_scratch(rules).copy(),
        states,
        log_costs,
        rules.is_symmetric,
        rate,
    )


@functools.lru_cache(maxsize=8)
def _blank_scratch(rules: Rules) -> Array:
    scratches = np.zeros(1, _SCRATCH)
    scratches["walls"] = rules.walls
    scratches["taps"] = rules.taps or 0
    scratches["costs"] = costs_under(rules)
    return scratches


@helper
def _load(scratch: Any, rows: Pointer) -> None:
    bitboard.load_board(rows, scratch.walls, pointer(scratch.before))
    bitboard.write_heights(pointer(scratch.before), pointer(scratch.heights))


@helper
def _lock(scratch: Any, placement: int, state: Any) -> int:
    """Leave s′ in `scratch.after`, and return the landing row."""
    if placement < pieces.PLACEMENT_COUNT:
        y = bitboard.landing_row(pointer(scratch.heights), placement)
    else:
        piece, tuck = divmod(placement - pieces.PLACEMENT_COUNT, pieces.SCORED_TUCKS)
        gravity.find_moves(scratch.moves, pointer(state.rows), piece, state.lines, scratch.taps)
        placement = scratch.moves.placements[pieces.MAX_PLACEMENTS + tuck]
        y = scratch.moves.landings[pieces.MAX_PLACEMENTS + tuck]
    bitboard.copy_board(pointer(scratch.before), pointer(scratch.after))
    bitboard.toggle_piece(pointer(scratch.after), placement, y)
    return y


@helper
def _mean_height(board: Pointer) -> float:
    total = 0
    width = bitboard.width_of(board)
    for x in range(width):
        total += bitboard.column_height(board, x)
    return total / width


@inline
def _show(reading: Array, state: Any, scratch: Any) -> None:
    """Tell the critic what a STATE record remembers beside its board."""
    reading[0].dealt = state.dealt
    reading[0].held = state.held
    reading[0].lines = state.lines if scratch.taps else NO_GRAVITY


@inline
def _count_lines(state: Any, cleared: int, scratch: Any) -> None:
    if scratch.taps:
        state.lines = min(state.lines + cleared, _MOST_LINES)


@helper
def _log_cost(critic: Array, reading: Array, scratch: Any, state: Any) -> float:
    _show(reading, state, scratch)
    return min(value(critic, reading, pointer(scratch.after)), 0.0)


@helper
def _best_move(scores: Array, first: int, end: int) -> int:
    """Return the first move of a span with the highest score, or NO_MOVE if all are fatal."""
    chosen = pieces.NO_MOVE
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
        costs = scratch.costs[states[index].lines]
        _load(scratch, pointer(states[index].rows))
        for piece in range(opaque(pieces.PIECE_COUNT)):
            reply = replies[index, piece]
            reply.move = _best_move(scores[index], firsts[piece], firsts[piece + 1])
            if reply.move < 0:
                reply.cost = costs[_DEATH]
                reply.mean_height = pieces.ROWS
                continue
            landing = _lock(scratch, placements[held, reply.move], states[index])
            cleared = bitboard.clear_lines(after, landing)
            reply.cost = costs[cleared]
            _count_lines(reply.after, cleared, scratch)
            bitboard.store_board(after, pointer(reply.after.rows))
            reply.after.held = held_after[held, reply.move]
            reply.cost_to_go = math.exp(_log_cost(critic, reading, scratch, reply.after))
            reply.mean_height = _mean_height(after)


@kernel
def _write_afterstates(
    critic: Array,
    reading: Array,
    scratches: Array,
    states: Array,
    placements: Array,
    boards: Array,
    log_costs: Array,
) -> None:
    scratch = scratches[0]
    after = pointer(scratch.after)
    for index in range(len(states)):
        _load(scratch, pointer(states[index].rows))
        landing = _lock(scratch, placements[index], states[index])
        bitboard.store_board(after, pointer(boards[index, LOCKED]))
        _count_lines(states[index], bitboard.clear_lines(after, landing), scratch)
        bitboard.store_board(after, pointer(boards[index, AFTER]))
        for y in range(pieces.ROWS):
            boards[index, PIECE, y] = boards[index, LOCKED, y] ^ states[index].rows[y]
        log_costs[index] = _log_cost(critic, reading, scratch, states[index])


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
        bitboard.load_board(pointer(states[index].rows), scratch.walls, board)
        _show(reading, states[index], scratch)
        mirrored = mirror and index % 2 == 1
        learn_from_board(critic, reading, board, mirrored, targets[index], rate, _LARGEST_ERROR)
