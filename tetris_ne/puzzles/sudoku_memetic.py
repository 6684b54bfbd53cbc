"""Evolution that uses the constraints: rows come from narrowed candidates, and trials are improved.

The local search replaces one row at a time by the arrangement of its candidates that clashes least
with the other rows. That is an assignment problem, solved over the sets of digits already used.
"""

import numpy as np

from tetris_ne.puzzles import sudoku
from tetris_ne.puzzles.outcome import Outcome
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import allocating_kernel, helper

_SWEEPS = 6
_REDRAWN_ROWS = 2
# Added to the clashes of a digit, so that the local search drifts over plateaus and small bumps.
_NOISE = 1.5


@helper
def _count(grid: Array, y: int, clashes: Array, change: int) -> None:
    """Add a row's digits to `clashes`, [column or box, which, digit], or take them out."""
    box = 3 if len(grid) == 9 else 2
    for x in range(len(grid)):
        clashes[0, x, grid[y, x]] += change
        clashes[1, y // box * box + x // box, grid[y, x]] += change


@helper
def _assign(costs: Array, row: Array, least: Array, last: Array) -> None:
    """Fill `row` with the permutation of the lowest `costs`, [column, digit]."""
    size = len(row)
    for used in range(len(least)):
        least[used] = np.inf if used else 0.0
    for used in range(len(least) - 1):
        if least[used] < np.inf:
            x = 0
            for digit in range(size):
                x += used >> digit & 1
            for digit in range(size):
                more = used | 1 << digit
                if more != used and least[used] + costs[x, digit] < least[more]:
                    least[more] = least[used] + costs[x, digit]
                    last[more] = digit
    used = len(least) - 1
    for x in range(size - 1, -1, -1):
        row[x] = last[used]
        used ^= 1 << last[used]


@allocating_kernel
def _improve(grid: Array, candidates: Array, redrawn: Array, rng: np.random.Generator) -> int:
    """Draw the `redrawn` rows at random, then search locally. Returns the digits still missing."""
    size = len(grid)
    box = 3 if len(grid) == 9 else 2
    clashes = np.zeros((2, size, size), np.int64)
    costs = np.empty((size, size))
    least = np.empty(1 << size)
    last = np.zeros(1 << size, np.int64)
    missing = 0
    for y in range(size):
        _count(grid, y, clashes, 1)
    for turn in range((_SWEEPS + 1) * size):
        y = turn if turn < size else int(rng.random() * size)
        if turn < size and not redrawn[y]:
            continue
        _count(grid, y, clashes, -1)
        noise = _NOISE * (1 - turn / ((_SWEEPS + 1) * size))
        for x in range(size):
            for digit in range(size):
                costs[x, digit] = np.inf
                if candidates[y, x, digit]:
                    own_box = y // box * box + x // box
                    taken = int(clashes[0, x, digit] > 0) + int(clashes[1, own_box, digit] > 0)
                    costs[x, digit] = taken * (turn >= size) + noise * rng.random()
        _assign(costs, grid[y], least, last)
        _count(grid, y, clashes, 1)
        missing = 0
        for count in clashes.ravel():
            missing += count == 0
        if turn >= size and not missing:
            break
    return missing


def solve(
    givens: Array,
    rng: np.random.Generator,
    *,
    population: int = 40,
    generations: int = 1000,
    patience: int = 18,
) -> Outcome:
    """It takes 0 generations only if narrowing the candidates solves the grid alone."""
    candidates = sudoku.narrowed(givens)
    size = len(givens)
    # Digits count from 0 here.
    members = np.repeat(candidates.argmax(axis=2)[None], population, axis=0)
    missing = np.full(population, 0 if candidates.sum() == size * size else size**3)
    generation = 0
    stagnant = patience
    while missing.min() and generation < generations:
        generation = generation + 1
        best_before = missing.min()
        starts_again = stagnant >= patience
        mates = members[rng.integers(population, size=population)]
        trials = np.where(rng.random((population, size, 1)) < 0.5, members, mates)
        redrawn = rng.random((population, size)) < (1 if starts_again else _REDRAWN_ROWS / size)
        found = np.array(
            [
                _improve(trial, candidates, rows, rng)
                for trial, rows in zip(trials, redrawn, strict=True)
            ]
        )
        replaced = (found <= missing) | starts_again
        members[replaced] = trials[replaced]
        missing[replaced] = found[replaced]
        stagnant = 0 if starts_again or missing.min() < best_before else stagnant + 1
    grid = members[missing.argmin()] + 1
    digits = "".join(map(str, grid.ravel()))
    return Outcome(sudoku.solves(grid, givens), digits, sudoku.cost(grid), generation)
