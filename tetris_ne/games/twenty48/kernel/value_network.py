"""The critic's n-tuple network, which learns an afterstate's risk by TD(λ) (Sutton 1988).

The *risk* is the cost-to-go: the chance that the game ends, discounted by the moves until it does.
Its logit is the sum of an entry for each tuple in each symmetry, and of one for the sum of tiles.
"""

import math

import numpy as np

from tetris_ne.games.twenty48.kernel import slides
from tetris_ne.games.twenty48.kernel.cells import count_bits
from tetris_ne.games.twenty48.kernel.play import best_move
from tetris_ne.games.twenty48.kernel.tables import Tables
from tetris_ne.games.twenty48.rules import CELLS, CHANCE_OF_A_FOUR, LEVEL_BITS, LEVELS, SYMMETRIES
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.jit import helper, inline, kernel

_TUPLES = np.array([[0, 1, 2, 3, 4], [4, 5, 6, 7, 8], [0, 1, 2, 4, 5], [4, 5, 6, 8, 9]])
_TUPLE_COUNT, _TUPLE_CELLS = _TUPLES.shape
_TABLE_SIZE = LEVELS**_TUPLE_CELLS
_SUM_STEP = 32  # of the sum of the tiles, which tells how near the next large merge is
_SUMS = CELLS * 2 ** (LEVELS - 1) // _SUM_STEP + 1
_SIZE = _TUPLE_COUNT * _TABLE_SIZE + _SUMS
_ENTRIES = _TUPLE_COUNT * len(SYMMETRIES) + 1  # that one board reads
_LAMBDA = 0.5  # of TD(λ)
_RATE = 0.04
_LEAST_RISK = 1e-9


class ValueNetwork:
    """The risks of afterstates, over a horizon of some moves."""

    def __init__(self, horizon: int, weights: Array | None = None) -> None:
        self.weights = np.zeros(_SIZE, np.float32) if weights is None else weights.copy()
        self._discount = 1 - 1 / horizon

    def learn(self, turns: Array) -> None:
        """Learn from the turns `with_a_move` of whole games by TD(λ), the last first."""
        targets = np.ones(turns["game"].max() + 1)
        _learn(self.weights, turns, targets, self._discount, _scratch())

    def log_risks(self, afterstates: Array, tables: Tables, rollout: int) -> Floats:
        """Return the log of the risk of each afterstate.

        With a `rollout`, it is the mean over all new tiles of the risk after the network's reply.
        """
        boards = np.ascontiguousarray(afterstates).ravel()
        risks = np.empty(len(boards))
        _write_risks(self.weights, boards, tables, rollout, self._discount, _scratch(), risks)
        return np.log(risks + _LEAST_RISK).reshape(afterstates.shape)


def _scratch() -> Array:
    return np.empty(_ENTRIES, np.uint32)


@inline
def _find_in_image(image: int, entries: Array, first: int) -> None:
    for place in range(_TUPLE_COUNT):
        levels = 0
        for digit in range(_TUPLE_CELLS):
            levels |= slides.level_of(image, _TUPLES[place, digit]) << LEVEL_BITS * digit
        entries[first + place] = place * _TABLE_SIZE + levels


@helper
def _risk(weights: Array, board: int, entries: Array) -> float:
    """Return the risk of an afterstate, and leave the places of its weights in `entries`."""
    first = 0
    for turned in (board, slides.transposed(board)):
        for flipped in (turned, slides.upside_down(turned)):
            for image in (flipped, slides.mirrored(flipped)):
                _find_in_image(image, entries, first)
                first += _TUPLE_COUNT
    tile_sum = 0
    for cell in range(CELLS):
        tile_sum += 1 << slides.level_of(board, cell)
    entries[first] = _TUPLE_COUNT * _TABLE_SIZE + tile_sum // _SUM_STEP
    logit = np.float32(0)
    for entry in range(_ENTRIES):
        logit += weights[entries[entry]]
    return 1 / (1 + math.exp(-logit))


@kernel
def _learn(weights: Array, turns: Array, targets: Array, discount: float, entries: Array) -> None:
    for index in range(len(turns) - 1, -1, -1):
        turn = turns[index]
        risk = _risk(weights, turn.afterstate, entries)
        target = targets[turn.game]
        step = np.float32(_RATE * (target - risk))
        for entry in range(_ENTRIES):
            weights[entries[entry]] += step
        targets[turn.game] = discount * (_LAMBDA * target + (1 - _LAMBDA) * risk)


@inline
def _risk_of_reply(
    weights: Array, position: int, tables: Tables, discount: float, entries: Array
) -> float:
    move, afterstate = best_move(position, tables)
    return 1.0 if move == slides.NO_MOVE else discount * _risk(weights, afterstate, entries)


@kernel
def _write_risks(
    weights: Array,
    boards: Array,
    tables: Tables,
    rollout: int,
    discount: float,
    entries: Array,
    risks: Array,
) -> None:
    for index in range(len(boards)):
        board = boards[index]
        if not rollout:
            risks[index] = _risk(weights, board, entries)
            continue
        total = 0.0
        empty = slides.empty_cells(board)
        while empty:
            two = empty & -empty
            with_two = _risk_of_reply(weights, board | two, tables, discount, entries)
            with_four = _risk_of_reply(weights, board | 2 * two, tables, discount, entries)
            total += with_two + CHANCE_OF_A_FOUR * (with_four - with_two)
            empty ^= two
        risks[index] = total / count_bits(slides.empty_cells(board))
