"""Value iteration: the mean lines still to come on each board of a graph, under its best moves.

A piece adds four cells and a line takes away `width`, so lines need not be stored with the moves.
A board's *balance* is its value less its cells in lines. Each placed piece adds 4 / `width` to the
balance, and at a death the board's cells are lost.

All boards that can be reached from the empty one, and the moves between them.

A function of moves gives [board, piece, option], over the pieces that come, with NO_BOARD for a
fatal option.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tetris_ne.errors import InputError
from tetris_ne.games.tetris.play.backends import Backend
from tetris_ne.games.tetris.play.board_values import packed, unpacked
from tetris_ne.games.tetris.rules.pieces import PIECE_CELLS, PLACEMENTS, Placement
from tetris_ne.games.tetris.rules.records import games_on
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.jit import allocating_kernel

NO_BOARD = -1
_BOARDS_PER_STEP = 16_384  # bounds memory, and lets Ctrl-C through
# The error that it aims for, in lines.
TOLERANCE = 1e-6
# Odds can make a death so rare that values creep up for ever. This is a few minutes of work.
_MOST_MOVES = 10**11
_MOST_SWEEPS = 10**6
_SURE_DECIMALS = 12  # the rest is rounding, which would make a mean of 0 look positive


def every_move(rules: Rules, boards: Array) -> Array:
    """Return the board after each placement."""
    by_piece = [
        [each for each in PLACEMENTS[piece] if each.least_width <= rules.width]
        for piece in np.flatnonzero(rules.odds)
    ]
    following = np.full((len(boards), len(by_piece), max(map(len, by_piece))), NO_BOARD)
    covered = boards.copy()
    for y in range(1, rules.height):
        covered |= boards >> rules.width * y
    for piece, placements in enumerate(by_piece):
        for option, placement in enumerate(placements):
            following[:, piece, option] = _after(placement, boards, covered, rules)
    return following


def _after(placement: Placement, boards: Array, covered: Array, rules: Rules) -> Array:
    """`covered` has the cells of `boards`, and all those under them."""
    rows = placement.shape.rows
    on_the_floor = sum(row << rules.width * y for y, row in enumerate(rows)) << placement.column
    after = np.full(len(boards), NO_BOARD)
    # From the top down, so that the lowest row with room is the one that stays.
    for y in range(rules.height - len(rows), -1, -1):
        cells = on_the_floor << rules.width * y
        after = np.where(covered & cells, after, boards | cells)
    fits = after != NO_BOARD
    after[fits] = _without_full_rows(after[fits], rules)
    return after


def _without_full_rows(boards: Array, rules: Rules) -> Array:
    for y in range(rules.height - 1, -1, -1):
        below = (1 << rules.width * y) - 1
        is_full = boards >> rules.width * y & rules.full_row == rules.full_row
        boards = np.where(is_full, (boards & below) | (boards >> rules.width & ~below), boards)
    return boards


def chosen_move(backend: Backend, rules: Rules, boards: Array) -> Array:
    """Return the board after the placement that the backend's player takes, as the one option."""
    pieces = np.flatnonzero(rules.odds)
    rows = unpacked(boards, rules).repeat(len(pieces), axis=0)
    games = games_on(rows, piece=np.tile(pieces, len(boards)))
    backend.advance(games[None], rules, lambda _: None)
    following = np.where(games["deaths"], NO_BOARD, packed(games["rows"], rules))
    return following.reshape(len(boards), len(pieces), 1)


@dataclass(frozen=True)
class Graph:
    """The moves that are not fatal, by board and then by piece."""

    boards: Array  # packed, in rising order
    successors: Array  # the place in `boards` that each move leads to
    starts: Array  # [board × piece + 1]: where the moves of each board and piece begin


def explore(following: Callable[[Array], Array]) -> Graph:
    """Return the graph of the moves that `following` gives, which is a function of `moves`."""
    boards = np.zeros(1, np.int64)
    newest = boards
    while len(newest):
        found = _distinct(np.concatenate([_distinct(following(part)) for part in _parts(newest)]))
        places = np.searchsorted(boards, found)
        is_new = boards.take(places, mode="clip") != found
        newest = found[is_new]
        boards = np.insert(boards, places[is_new], newest)

    # The moves are made a second time, now that each board has its place.
    successors = []
    counts = [np.zeros(1, np.uint8)]
    for part in _parts(boards):
        after = following(part)
        fits = after != NO_BOARD
        successors.append(np.searchsorted(boards, after[fits]).astype(np.int32))
        counts.append(fits.sum(axis=2, dtype=np.uint8).ravel())
    return Graph(boards, np.concatenate(successors), np.concatenate(counts).cumsum(dtype=np.int32))


def _parts(boards: Array) -> list[Array]:
    return np.split(boards, range(_BOARDS_PER_STEP, len(boards), _BOARDS_PER_STEP))


def _distinct(boards: Array) -> Array:
    """Return each board once, in rising order. This is several times as quick as `np.unique`."""
    ordered = np.sort(boards[boards != NO_BOARD])
    distinct: Array = ordered[np.diff(ordered, prepend=NO_BOARD) > 0]
    return distinct


@dataclass(frozen=True)
class Values:
    """The `lines` of each board, which are never too high.

    The empty board's are too low by at most `error`.
    """

    lines: Floats
    error: float


def iterate(graph: Graph, rules: Rules) -> Values:
    """Return the values of a game that must end, from Gauss-Seidel sweeps that start at 0."""
    odds = np.array([each for each in rules.odds if each])
    chances = odds / odds.sum()
    in_lines = np.bitwise_count(graph.boards) / rules.width
    # The fullest boards come first. Then a move that clears no line meets a value of this sweep.
    order = np.argsort(-in_lines, kind="stable")
    gain = PIECE_CELLS / rules.width
    balances = -in_lines
    error = math.inf
    for _ in range(min(_MOST_MOVES // (len(graph.successors) + 1), _MOST_SWEEPS)):
        rise = _sweep(graph.successors, graph.starts, order, chances, gain, in_lines, balances)
        error = _error_bound(balances[0], rise, rules)
        if error <= TOLERANCE:
            break
    if error == math.inf:
        raise InputError(f"at {rules} games end so seldom that value iteration does not settle")
    return Values(np.round(balances + in_lines, _SURE_DECIMALS), error)


def _error_bound(lines: float, rise: float, rules: Rules) -> float:
    """Return how far the true mean can be above `lines`, after a sweep that rose so much at most.

    The values miss at most `rise` in each turn of a game. A game of n lines has at most
    `pieces_per_line` × (n + height) + 1 turns, and this solves that for the true mean n.
    """
    slack = 1 - rise * rules.pieces_per_line
    turns = rules.pieces_per_line * (lines + rules.height) + 1
    return rise * turns / slack if slack > 0 else math.inf


def is_endless(graph: Graph) -> bool:
    """Tell whether some boards let play go on for ever, whatever pieces come.

    Their value is infinite, and since the game can reach them, so is its mean.
    """
    is_safe = np.ones(len(graph.boards), bool)
    while _drop_unsafe(graph.successors, graph.starts, is_safe):
        pass
    return bool(is_safe.any())


@allocating_kernel
def _sweep(
    successors: Array,
    starts: Array,
    order: Array,
    chances: Floats,
    gain: float,
    in_lines: Floats,
    balances: Floats,
) -> float:
    """Update each balance in place, and return the largest rise."""
    rise = 0.0
    for board in order:
        mean = 0.0
        for piece in range(len(chances)):
            group = board * len(chances) + piece
            best = -in_lines[board]  # a death, which no move is worse than
            for move in range(starts[group], starts[group + 1]):
                best = max(best, gain + balances[successors[move]])
            mean += chances[piece] * best
        rise = max(rise, mean - balances[board])
        balances[board] = mean
    return rise


@allocating_kernel
def _drop_unsafe(successors: Array, starts: Array, is_safe: Array) -> bool:
    """Unmark the boards where some piece has no move to a safe one, and tell if there were any."""
    pieces = (len(starts) - 1) // len(is_safe)
    has_dropped = False
    for group in range(len(starts) - 1):
        if is_safe[group // pieces]:
            has_a_way = False
            for move in range(starts[group], starts[group + 1]):
                has_a_way |= is_safe[successors[move]]
            is_safe[group // pieces] = has_a_way
            has_dropped |= not has_a_way
    return has_dropped
