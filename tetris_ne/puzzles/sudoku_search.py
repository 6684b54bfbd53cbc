"""Differential evolution on permutations. Each row of an individual keeps its givens."""

import numpy as np

from tetris_ne.method.optimizers.ga import distinct_others
from tetris_ne.puzzles import sudoku
from tetris_ne.puzzles.outcome import Outcome
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import allocating_kernel, helper

_PM, _RPI, _RPI_THEN_PM = range(3)


@helper
def _put(row: Array, place: int, digit: int) -> None:
    """Swap a digit into a place."""
    other = 0
    while row[other] != digit:
        other += 1
    row[other] = row[place]
    row[place] = digit


@helper
def _rank(a: Array, b: Array, c: Array, f: float, ranks: Array) -> None:
    """Return the ranks, from 1, of c + f × (a − b)."""
    for i in range(len(ranks)):
        value = c[i] + f * (a[i] - b[i])
        rank = 1
        for j in range(len(ranks)):
            other = c[j] + f * (a[j] - b[j])
            rank += (other < value) | ((other == value) & (j < i))
        ranks[i] = rank


@helper
def _permute(permutation: Array, mended: Array, source: Array, trial: Array) -> None:
    """Apply a permutation, after moving the entries marked in `mended` to their own places."""
    for place in range(len(trial)):
        if mended[place]:
            _put(permutation, place, place + 1)
    for place in range(len(trial)):
        trial[place] = source[permutation[place] - 1]


@helper
def _missing_digits(grid: Array) -> int:
    size = len(grid)
    box = 3 if size == 9 else 2
    missing = 0
    for i in range(size):
        column = 0
        block = 0
        for k in range(size):
            missing += column >> grid[k, i] & 1
            column |= 1 << grid[k, i]
        for y in range(i // box * box, i // box * box + box):
            for x in range(i % box * box, i % box * box + box):
                missing += block >> grid[y, x] & 1
                block |= 1 << grid[y, x]
    return missing


@allocating_kernel
def _count_missing(members: Array, missing: Array) -> None:
    for index in range(len(members)):
        missing[index] = _missing_digits(members[index])


@allocating_kernel
def _generation(
    members: Array, missing: Array, givens: Array, others: Array, mended: Array, mode: int, f: float
) -> None:
    trial = np.empty_like(givens)
    ranks = np.empty_like(givens[0])
    for target in range(len(members)):
        a = others[target, 0]
        b = others[target, 1]
        c = others[target, 2]
        for y in range(len(givens)):
            if mode == _RPI:
                _rank(members[a, y], members[b, y], members[c, y], f, trial[y])
            elif mode == _PM:
                for x in range(len(givens)):
                    ranks[x] = members[a, y, x]
                _permute(ranks, mended[target, y], members[b, y], trial[y])
            else:
                _rank(members[a, y], members[b, y], members[c, y], f, ranks)
                _permute(ranks, mended[target, y], members[target, y], trial[y])
            for x in range(len(givens)):
                if givens[y, x]:
                    _put(trial[y], x, givens[y, x])
        found = _missing_digits(trial)
        if found < missing[target]:
            missing[target] = found
            for y in range(len(givens)):
                for x in range(len(givens)):
                    members[target, y, x] = trial[y, x]


def _random_members(rng: np.random.Generator, givens: Array, count: int) -> Array:
    members = np.repeat(givens[None], count, axis=0)
    for y, row in enumerate(givens):
        free = np.setdiff1d(np.arange(1, len(row) + 1), row)
        members[:, y, row == 0] = rng.permuted(np.tile(free, (count, 1)), axis=1)
    return members


def solve(
    givens: Array,
    rng: np.random.Generator,
    *,
    method: str,
    population: int = 200,
    generations: int = 1000,
    d: float = 0.5,
    f: float = 0.85,
    patience: int = 18,
) -> Outcome:
    """Evolve a solution of a Sudoku by the named method."""
    members = _random_members(rng, givens, population)
    missing = np.zeros(population, np.int64)
    _count_missing(members, missing)
    generation = 0
    stagnant = 0
    while missing.min() and generation < generations:
        generation += 1
        mode = _PM if method == "pm" else _RPI
        if stagnant >= patience and method == "rppm":
            mode = _RPI_THEN_PM
        elif stagnant >= patience:
            best = members[missing.argmin()]
            stagnant = 0
            members = _random_members(rng, givens, population)
            members[0] = best
            _count_missing(members, missing)
        before = missing.sum()
        mended = rng.random(members.shape, np.float32) >= d
        _generation(members, missing, givens, distinct_others(rng, population, 3), mended, mode, f)
        stagnant = 0 if missing.sum() < before else stagnant + 1
    grid = members[missing.argmin()]
    digits = "".join(map(str, grid.ravel()))
    return Outcome(sudoku.solves(grid, givens), digits, sudoku.cost(grid), generation)
