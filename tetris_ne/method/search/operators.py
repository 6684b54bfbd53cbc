"""Selection and crossover that several evolutionary algorithms share."""

import numpy as np

from tetris_ne.arrays import Array


def tournament(rng: np.random.Generator, fitness: Array, count: int, size: int) -> Array:
    """Return the winners of `count` tournaments of `size` members each."""
    entrants = rng.integers(len(fitness), size=(count, size))
    winners: Array = entrants[np.arange(count), fitness[entrants].argmax(axis=1)]
    return winners


def roulette(rng: np.random.Generator, fitness: Array, count: int) -> Array:
    """Return `count` members, drawn in proportion to their lead over the worst."""
    lead = fitness - fitness.min()
    return rng.choice(len(fitness), count, p=lead / lead.sum() if lead.any() else None)


def one_point(rng: np.random.Generator, first: Array, second: Array) -> Array:
    """Return children with the head of a row of `first` and the tail of that row of `second`."""
    count, length = first.shape
    cuts = rng.integers(1, max(length, 2), size=(count, 1))
    return np.where(np.arange(length) < cuts, first, second)


def swap_blocks(rng: np.random.Generator, first: Array, second: Array, block: int) -> Array:
    """Return children that take each whole block from either parent."""
    count, length = first.shape
    from_first = rng.random((count, length // block)) < 0.5
    return np.where(from_first.repeat(block, axis=1), first, second)


def distinct_others(rng: np.random.Generator, members: int, count: int) -> Array:
    """Return for each member `count` different members other than itself."""
    chosen = np.arange(members)[:, None]
    for taken in range(1, count + 1):
        draw = rng.integers(members - taken, size=members)
        # A draw among those that are left steps past each that is taken, from the lowest up.
        for excluded in np.sort(chosen, axis=1).T:
            draw += draw >= excluded
        chosen = np.column_stack([chosen, draw])
    return chosen[:, 1:]
