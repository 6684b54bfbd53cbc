"""Value iteration: the mean lines still to come on each board of a graph, under its best moves.

A piece adds four cells and a line takes away `width`, so lines need not be stored with the moves.
A board's *balance* is its value less its cells in lines. Each placed piece adds 4 / `width` to the
balance, and at a death the board's cells are lost.
"""

import math
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.errors import InputError
from tetris_ne.jit import allocating_kernel
from tetris_ne.tetris.exact.graph import Graph
from tetris_ne.tetris.game.pieces import PIECE_CELLS
from tetris_ne.tetris.game.rules import Rules

# The error that it aims for, in lines.
TOLERANCE = 1e-6
# Odds can make a death so rare that values creep up for ever. This is a few minutes of work.
_MOST_MOVES = 10**11
_MOST_SWEEPS = 10**6
_SURE_DECIMALS = 12  # the rest is rounding, which would make a mean of 0 look positive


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
