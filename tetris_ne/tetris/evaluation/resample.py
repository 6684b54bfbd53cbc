"""The resampling step of splitting: as many games at every level of danger."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.jit import allocating_kernel, inline
from tetris_ne.tetris.engine.compiled.lanes import popcount
from tetris_ne.tetris.game.pieces import ROWS, WIDTH

_CELLS_PER_LEVEL = 8  # at the full width
LEVELS = ROWS * WIDTH // _CELLS_PER_LEVEL + 1


@inline
def _danger(rows: Array, width: int) -> int:
    """Return the level of the mean column height.

    Adding holes or the greatest height predicts no better.
    """
    covered = np.int64(0)
    total = 0
    for y in range(ROWS - 1, -1, -1):
        covered |= np.int64(rows[y])
        total += popcount(covered)
    return total * WIDTH // (width * _CELLS_PER_LEVEL)


@allocating_kernel
def resample(games: Array, weights: Array, offsets: Array, width: int) -> tuple[Array, Array]:
    """Return the parent and the weight of each game of the next round.

    Each game's expected weight is conserved.
    """
    count = len(games)
    levels = np.empty(count, np.int64)
    level_weights = np.zeros(len(offsets))
    for index in range(count):
        levels[index] = _danger(games[index].rows, width)
        level_weights[levels[index]] += weights[index]
    levels_left = 0
    for weight in level_weights:
        if weight > 0:
            levels_left += 1
    parents = np.empty(count, np.int64)
    new_weights = np.empty(count)
    made = 0
    for level in range(len(offsets)):
        if level_weights[level] == 0:
            continue
        children = (count - made) // levels_left
        levels_left -= 1
        share = level_weights[level] / children
        # Systematic resampling: a child wherever the running weight passes a mark.
        mark = offsets[level] * share
        running = 0.0
        end = made + children
        parent = 0
        for index in range(count):
            if levels[index] == level:
                running = running + weights[index]
                parent = index
                while mark < running and made < end:
                    parents[made] = parent
                    new_weights[made] = share
                    made = made + 1
                    mark = mark + share
        while made < end:  # only if rounding left the last mark unpassed
            parents[made] = parent
            new_weights[made] = share
            made += 1
    return parents, new_weights


@allocating_kernel
def end_round(games: Array, weights: Array, offsets: Array, width: int) -> tuple[float, float]:
    """Resample in place, and return the round's weighted lines and deaths."""
    lines = 0.0
    deaths = 0.0
    for index in range(len(games)):
        game = games[index]
        lines += weights[index] * game.lines
        deaths += weights[index] * game.deaths
        game.drawn = 0
        game.lines = 0
        game.deaths = 0
    parents, new_weights = resample(games, weights, offsets, width)
    before = games.copy()
    for index in range(len(games)):
        weights[index] = new_weights[index]
        games[index] = before[parents[index]]  # with all that it remembers
    return lines, deaths
