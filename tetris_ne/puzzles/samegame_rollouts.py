"""SameGame by nested rollout policy adaptation (Rosin 2011).

A policy gives each possible move a weight, and a playout draws its moves by those weights. Each
level of the search runs the level below again and again, and shifts the policy towards the best
sequence so far. Playouts save the most common colour for last.
"""

import itertools
import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np

from tetris_ne.puzzles.outcome import Outcome
from tetris_ne.puzzles.samegame import Game, deduction, flood, remove
from tetris_ne.puzzles.samegame_search import checked_outcome
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import allocating_kernel

SECONDS = 30
_MOVE_CODES = 1 << 16  # moves are hashed into this many, and as many for the saved colour
_SAVED_WEIGHT = 0.001  # of a move of the saved colour, until the policy learns better
_SEARCHES = 2  # side by side, since each settles on one way to play the board
_STEP = 1.0
_LEVELS = 3
# After so many generations without a better score, the policy starts afresh, and the search ends.
_PATIENCE = 15
_GIVE_UP = 200
# Pairs of the saved colour may go after this many moves, since they are often in the way.
_PAIRS_AFTER = 10


@dataclass(frozen=True)
class _Sequence:
    score: int
    promise: int  # what the search climbs: cells left count against it even where they are free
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
) -> tuple[int, int, int]:
    """Write each move's group, option and last option to `steps`.

    Returns the score, the deduction for the cells left, and the number of moves.
    """
    min_group = rules[0]
    bonus = rules[1]
    saved = rules[2]
    board = rimmed.copy().ravel()
    stride = rimmed.shape[1]
    marks = np.zeros(len(board), np.int64)
    group = np.empty(len(board), np.int64)
    starts = np.empty(len(board), np.int64)
    chances = np.empty(len(board))
    score = 0
    made = 0
    end = 0
    mark = 0
    while True:
        mark = mark + 1
        count = 0
        total = 0.0
        for column in range(stride + 1, len(board) - stride, stride):
            cell = column
            while board[cell]:
                if marks[cell] != mark and (
                    min_group == 1
                    or board[cell] == board[cell + 1]
                    or board[cell] == board[cell + stride]
                ):
                    size = flood(board, cell, stride, marks, mark, group)
                    code = board[cell]
                    for index in range(size):
                        code ^= hashes[group[index]]
                    if size >= min_group:
                        is_saved = board[cell] == saved and (size > 2 or made <= _PAIRS_AFTER)
                        codes[end + count] = code + _MOVE_CODES * is_saved
                        total += policy[codes[end + count]]
                        starts[count] = cell
                        chances[count] = total
                        count = count + 1
                cell += 1
        if not count:
            return score + (0 if board[stride + 1] else bonus), deduction(board), made
        chosen = 0
        draw = rng.random() * total
        while chosen < count - 1 and chances[chosen] <= draw:
            chosen += 1
        steps[0, made] = chosen + 1
        steps[1, made] = end + chosen
        steps[2, made] = end + count
        mark = mark + 1
        end = end + count
        size = flood(board, starts[chosen], stride, marks, mark, group)
        remove(board, stride, group, size)
        score = score + (size - 2) ** 2
        made = made + 1


@allocating_kernel
def _adapt(policy: Array, taken: Array, ends: Array, codes: Array) -> None:
    """Climb the gradient of a sequence's log chance. The policy holds exp(weight)."""
    changes = np.empty(len(codes))
    start = 0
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


class _Search:
    def __init__(self, game: Game, rng: np.random.Generator, population: int) -> None:
        self._game = game
        self._rng = rng
        self._population = population
        self._rimmed = np.pad(game.board, 1)
        cells = game.board.size
        saved = np.bincount(game.board.ravel()).argmax()
        self._rules = np.array([game.min_group, game.bonus, saved])
        self._hashes = rng.integers(_MOVE_CODES, size=self._rimmed.size)
        self._steps = np.zeros((3, cells), np.int64)
        self._codes = np.zeros(cells**2, np.int64)
        self._first_policy = np.repeat(np.array([1, _SAVED_WEIGHT], np.float32), _MOVE_CODES)
        self.deadline = math.inf
        self.generation = 0
        self.found_at = 0
        self.best = self._playout(self._first_policy)
        next(self._improving(1, self._first_policy))  # compiling is not search

    def run(self, generations: int) -> None:
        stagnant = _PATIENCE
        while self.generation < min(generations, self.found_at + _GIVE_UP) and self._has_time():
            if stagnant == _PATIENCE:
                attempt = self._improving(_LEVELS, self._first_policy)
                record = -math.inf
            self.generation += 1
            promise = next(attempt).promise
            stagnant = 0 if promise > record else stagnant + 1
            record = promise

    def _has_time(self) -> bool:
        return time.monotonic() < self.deadline

    def _playout(self, policy: Array) -> _Sequence:
        board = self._rimmed, self._rules
        score, lost, made = _playout(
            *board, policy, self._hashes, self._rng, self._steps, self._codes
        )
        moves, taken, ends = self._steps[:, :made].copy()
        codes = self._codes[: ends[-1] if made else 0].copy()
        game = self._game
        promise = score - lost * bool(game.deducts or game.bonus)
        return _Sequence(score - lost * game.deducts, promise, moves, taken, ends, codes)

    def _improving(self, level: int, policy: Array) -> Iterator[_Sequence]:
        """Yield the most promising sequence so far, after each search of the level below."""
        policy = policy.copy()
        leader = None
        while True:
            found = self._nested(level - 1, policy) if level > 1 else self._playout(policy)
            if found.score > self.best.score:
                self.best = found
                self.found_at = self.generation
            leader = found if leader is None or found.promise >= leader.promise else leader
            _adapt(policy, leader.taken, leader.ends, leader.codes)
            yield leader

    def _nested(self, level: int, policy: Array) -> _Sequence:
        for leader in itertools.islice(self._improving(level, policy), self._population):  # noqa: B007
            if not self._has_time():
                break
        return leader


def solve_by_rollouts(
    game: Game,
    rng: np.random.Generator,
    on_progress: Callable[[float, int], None],
    *,
    population: int = 50,
    generations: int = 10**9,
    seconds: float = SECONDS,
) -> Outcome:
    """Search by nested rollouts, of which `population`² make a generation.

    `on_progress` gets the seconds and the best score.
    """
    searches = [_Search(game, own, population) for own in rng.spawn(_SEARCHES)]
    start = time.monotonic()
    for search in searches:
        search.deadline = start + seconds
    with ThreadPoolExecutor(_SEARCHES) as threads:
        running = [threads.submit(search.run, generations) for search in searches]
        try:
            while wait(running, 0.2).not_done:
                on_progress(time.monotonic() - start, max(each.best.score for each in searches))
        finally:
            for search in searches:
                search.deadline = 0
    for each in running:
        each.result()
    winner = max(searches, key=lambda search: search.best.score)
    outcome = checked_outcome(game, winner.best.moves.tolist(), winner.found_at)
    assert outcome.value == winner.best.score, "the replay disagrees with the search"
    return outcome
