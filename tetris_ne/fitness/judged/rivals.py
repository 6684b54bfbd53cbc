"""Draws close calls: a placement that the network chose, and a rival that it nearly chose.

A small change to a network alters only its close calls. They are drawn in proportion to how close
they are, so all count alike in what follows.
"""

import math

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.compiled.board import FIRST_PLACEMENT
from tetris_ne.game.pieces import FIRST_PLACEMENTS
from tetris_ne.jit import inline, kernel

# A rival's chance falls by a factor of e for each such share of the usual lead that it is behind.
# Wider, and clear cases drown out the boundary between good and bad moves.
_WIDTH = 0.15
_FURTHEST_WIDTHS = 8.0
# All seven pieces on a board give decisions, not only the one that is drawn.
_DRAWS_PER_BOARD = 4.0
NO_RIVAL = -1


def usual_lead(margins: Floats) -> float:
    """Return the median margin of the runner-up, from margins [board, placement]."""
    by_piece = np.split(margins, FIRST_PLACEMENTS[1:-1], axis=1)
    leads = np.concatenate([np.sort(own, axis=1)[:, 1] for own in by_piece])
    leads = leads[(leads > 0) & np.isfinite(leads)]
    return float(np.median(leads)) if len(leads) else 1.0


def draw_rivals(
    margins: Floats, chosen: Array, chances: Floats, draws: Floats, lead: float
) -> Array:
    """Return a placement, or NO_RIVAL, for each [board, piece].

    `margins` is [board, placement]. The `chosen` placements, the pieces' `chances` and the uniform
    `draws` are [board, piece]. A placement is drawn with a probability of 4 × its piece's chance ×
    exp(−margin / width). Where those of a piece add up to more than 1, they are scaled down.
    """
    rivals = np.empty(chances.shape, np.int64)
    _write_rivals(margins, np.ascontiguousarray(chosen), chances, draws, _WIDTH * lead, rivals)
    return rivals


@inline
def _closeness(margin: float, width: float) -> float:
    return math.exp(-margin / width) if margin < _FURTHEST_WIDTHS * width else 0.0


@kernel
def _write_rivals(
    margins: Array, chosen: Array, chances: Array, draws: Array, width: float, rivals: Array
) -> None:
    for board in range(len(margins)):
        for piece in range(chances.shape[1]):
            placements = range(FIRST_PLACEMENT[piece], FIRST_PLACEMENT[piece + 1])
            total = 0.0
            for placement in placements:
                if placement != chosen[board, piece]:
                    total += _closeness(margins[board, placement], width)
            # One draw decides whether there is a rival, and which.
            span = max(1 / (_DRAWS_PER_BOARD * chances[board, piece]), total)
            mark = draws[board, piece] * span
            rivals[board, piece] = NO_RIVAL
            if not mark < total:
                continue
            for placement in placements:
                if placement != chosen[board, piece]:
                    mark -= _closeness(margins[board, placement], width)
                if mark < 0:
                    rivals[board, piece] = placement
                    break
