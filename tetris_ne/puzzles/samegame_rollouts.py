"""SameGame by nested rollout policy adaptation (Rosin 2011).

A policy gives each possible move a weight, and a playout draws its moves by those weights. Each
level of the search runs the level below again and again, and shifts the policy towards the best
sequence so far. Playouts save the most common colour for last.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.jit import allocating_kernel
from tetris_ne.puzzles.outcome import Outcome
from tetris_ne.puzzles.samegame import Game
from tetris_ne.puzzles.samegame_kernel import deduction, flood, remove
from tetris_ne.puzzles.samegame_search import checked_outcome

SECONDS = 30
_MOVE_CODES = 1 << 16  # moves are hashed into this many, and as many for the saved colour
_SAVED_WEIGHT = 0.001  # of a move of the saved colour, until the policy learns better
_STEP, _LEVELS = 1.0, 3
# After so many generations without a better score, the policy starts afresh, and the search ends.
_PATIENCE, _GIVE_UP = 15, 200
# Pairs of the saved colour may go after this many moves, since they are often in the way.
_PAIRS_AFTER = 10


@dataclass(frozen=True)
class _Sequence:
    score: int
    moves: Array  # the groups taken, counted from 1
    taken: Array  # the place of each in `codes`
    ends: Array  # where each move's options end in `codes`
    codes: Array  # of all options, move after move


@allocating_kernel
def _playout(
    rimmed: Array,
    rules: Array,
    policy: Array,
    hashes: Array,
    rng: np.random.Generator,
    steps: Array,
    codes: Array,
) -> tuple[int, int]:
    """Write each move's group, option and last option to `steps`. Returns score and moves."""
    min_group, bonus, deducts, saved = rules[0], rules[1], rules[2], rules[3]
    board, stride = rimmed.copy().ravel(), rimmed.shape[1]
    marks, group = np.zeros(len(board), np.int64), np.empty(len(board), np.int64)
    starts, chances = np.empty(len(board), np.int64), np.empty(len(board))
    score = made = end = mark = 0
    while True:
        mark, count, total = mark + 1, 0, 0.0
        for column in range(stride + 1, len(board) - stride, stride):
            cell = column
            while board[cell]:
                if marks[cell] != mark and (
                    min_group == 1
                    or board[cell] == board[cell + 1]
                    or board[cell] == board[cell + stride]
                ):
                    size, code = flood(board, cell, stride, marks, mark, group), board[cell]
                    for index in range(size):
                        code ^= hashes[group[index]]
                    if size >= min_group:
                        is_saved = board[cell] == saved and (size > 2 or made <= _PAIRS_AFTER)
                        codes[end + count] = code + _MOVE_CODES * is_saved
                        total += policy[codes[end + count]]
                        starts[count], chances[count], count = cell, total, count + 1
                cell += 1
        if not count:
            return score + (0 if board[stride + 1] else bonus) - deducts * deduction(board), made
        chosen, draw = 0, rng.random() * total
        while chosen < count - 1 and chances[chosen] <= draw:
            chosen += 1
        steps[0, made], steps[1, made], steps[2, made] = chosen + 1, end + chosen, end + count
        mark, end = mark + 1, end + count
        size = flood(board, starts[chosen], stride, marks, mark, group)
        remove(board, stride, group, size)
        score, made = score + (size - 2) ** 2, made + 1


@allocating_kernel
def _adapt(policy: Array, taken: Array, ends: Array, codes: Array) -> None:
    """A step of gradient ascent on the log chance of a sequence. The policy holds exp(weight)."""
    changes, start = np.empty(len(codes)), 0
    for move in range(len(ends)):
        total = 0.0
        for option in range(start, ends[move]):
            total += policy[codes[option]]
        for option in range(start, ends[move]):
            changes[option] = _STEP * ((option == taken[move]) - policy[codes[option]] / total)
        start = ends[move]
    for option in range(len(codes)):
        policy[codes[option]] = min(
            max(policy[codes[option]] * math.exp(changes[option]), 1e-30), 1e30
        )


def solve_by_rollouts(
    game: Game,
    rng: np.random.Generator,
    on_progress: Callable[[float, int], None],
    *,
    population: int = 50,
    generations: int = 10**9,
    seconds: float = SECONDS,
) -> Outcome:
    """A generation is `population`² playouts. `on_progress` gets the seconds and the best score."""
    rimmed, cells = np.pad(game.board, 1), game.board.size
    rules = np.array(
        [game.min_group, game.bonus, game.deducts, np.bincount(game.board.ravel()).argmax()]
    )
    hashes = rng.integers(_MOVE_CODES, size=rimmed.size)
    steps, codes = np.zeros((3, cells), np.int64), np.zeros(cells * (cells + 1) // 2, np.int64)

    first_policy = np.repeat(np.array([1, _SAVED_WEIGHT], np.float32), _MOVE_CODES)

    def playout(policy: Array) -> _Sequence:
        score, made = _playout(rimmed, rules, policy, hashes, rng, steps, codes)
        moves, taken, ends = steps[:, :made].copy()
        return _Sequence(score, moves, taken, ends, codes[: ends[-1] if made else 0].copy())

    def improving(level: int, policy: Array) -> Iterator[_Sequence]:
        """The best sequence so far, after each search of the level below."""
        policy, best = policy.copy(), None
        while True:
            found = search(level - 1, policy) if level > 1 else playout(policy)
            best = found if best is None or found.score >= best.score else best
            _adapt(policy, best.taken, best.ends, best.codes)
            yield best

    def search(level: int, policy: Array) -> _Sequence:
        for turn, best in enumerate(improving(level, policy), start=1):
            if turn == population or time.monotonic() > start + seconds:
                return best
        raise AssertionError("improving never ends")

    best = next(improving(1, first_policy))  # compiling is not search
    start, found_at, generation, stagnant = time.monotonic(), 0, 0, _PATIENCE
    while generation < min(generations, found_at + _GIVE_UP) and time.monotonic() < start + seconds:
        if stagnant == _PATIENCE:
            attempt, record, stagnant = improving(_LEVELS, first_policy), -math.inf, 0
        generation, found = generation + 1, next(attempt)
        record, stagnant = found.score, 0 if found.score > record else stagnant + 1
        if found.score > best.score:
            best, found_at = found, generation
        on_progress(time.monotonic() - start, best.score)
    outcome = checked_outcome(game, best.moves.tolist(), found_at)
    assert outcome.value == best.score, "the replay disagrees with the search"
    return outcome
