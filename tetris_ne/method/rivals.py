"""Draws the rivals of near-tied pairs.

A move's *action gap* is how far it scores below the network's choice. A rival is drawn with a
chance that falls with its gap, so all pairs count alike in the regression.
"""

import math

import numpy as np

from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.jit import inline, kernel

# A rival's chance falls by a factor of e for each such share of the usual gap that it is behind.
# Wider, and clear cases drown out the boundary between good and bad moves.
_WIDTH = 0.15
_FURTHEST_WIDTHS = 8.0
# Every decision that could arise in a position gives pairs, and not only the one that does.
_DRAWS_PER_POSITION = 4.0
NO_RIVAL = -1


def median_gap(scores: Floats, firsts: Array) -> float:
    """Return the median action gap of the runner-up, leaving out ties.

    `scores` is [position, move], and −∞ for a move that is not possible. The moves of decision d
    are those from `firsts[d]` to below `firsts[d + 1]`.
    """
    by_decision = np.split(scores, firsts[1:-1], axis=1)
    seconds, bests = np.concatenate([np.sort(own, axis=1)[:, -2:] for own in by_decision]).T
    has_a_gap = np.isfinite(seconds) & (bests > seconds)
    gaps = bests[has_a_gap] - seconds[has_a_gap]
    return float(np.median(gaps)) if len(gaps) else 1.0


def draw_rivals(
    scores: Floats,
    firsts: Array,
    *,
    chosen: Array,
    chances: Floats,
    draws: Floats,
    usual_gap: float,
) -> Array:
    """Return a move, or NO_RIVAL, for each [position, decision].

    `scores` and `firsts` are as for `median_gap`. The `chosen` moves, the `chances` that the
    decisions arise and the uniform `draws` are [position, decision]. A move is drawn with a
    probability of 4 × its decision's chance × exp(−gap / width). Where those of a decision add
    up to more than 1, they are scaled down.
    """
    rivals = np.full(chances.shape, NO_RIVAL)
    chosen = np.ascontiguousarray(chosen)
    _write_rivals(scores, firsts, chosen, chances, draws, _WIDTH * usual_gap, rivals)
    return rivals


@inline
def _closeness(gap: float, width: float) -> float:
    return math.exp(-gap / width) if gap < _FURTHEST_WIDTHS * width else 0.0


@kernel
def _write_rivals(
    scores: Array,
    firsts: Array,
    chosen: Array,
    chances: Array,
    draws: Array,
    width: float,
    rivals: Array,
) -> None:
    for position in range(len(scores)):
        for decision in range(chances.shape[1]):
            choice = chosen[position, decision]
            if choice < 0:
                continue
            best = scores[position, choice]
            moves = range(firsts[decision], firsts[decision + 1])
            total = 0.0
            for move in moves:
                if move != choice:
                    total += _closeness(best - scores[position, move], width)
            # One draw decides whether there is a rival, and which.
            span = max(1 / (_DRAWS_PER_POSITION * chances[position, decision]), total)
            mark = draws[position, decision] * span
            if not mark < total:
                continue
            for move in moves:
                if move != choice:
                    mark -= _closeness(best - scores[position, move], width)
                if mark < 0:
                    rivals[position, decision] = move
                    break
