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
_FURTHEST = 8.0  # widths
# All seven pieces on a board give decisions, not only the one that is drawn.
_DRAWS_PER_BOARD = 4.0


def usual_lead(margins: Floats) -> float:
    """The median margin of the runner-up, from margins [board, placement]. It sets the scale."""
    by_piece = np.split(margins, FIRST_PLACEMENTS[1:-1], axis=1)
    leads = np.concatenate([np.sort(own, axis=1)[:, 1] for own in by_piece])
    leads = leads[(leads > 0) & np.isfinite(leads)]
    return float(np.median(leads)) if len(leads) else 1.0


@inline
def _closeness(margin: float, width: float) -> float:
    return math.exp(-margin / width) if margin < _FURTHEST * width else 0.0


@kernel
def _write_rivals(
    margins: Array, replies: Array, chances: Array, draws: Array, width: float, rivals: Array
) -> None:
    for index in range(len(margins)):
        for piece in range(chances.shape[1]):
            chosen, first = replies[index, piece].placement, FIRST_PLACEMENT[piece]
            total, rivals[index, piece] = 0.0, -1
            for placement in range(first, FIRST_PLACEMENT[piece + 1]):
                total += _closeness(margins[index, placement], width) * (placement != chosen)
            # One draw decides whether there is a rival, and which.
            mark = draws[index, piece] * max(1 / (_DRAWS_PER_BOARD * chances[index, piece]), total)
            for placement in range(first, FIRST_PLACEMENT[piece + 1] if mark < total else first):
                mark -= _closeness(margins[index, placement], width) * (placement != chosen)
                if mark < 0:
                    rivals[index, piece] = placement
                    break


def draw_rivals(
    margins: Floats, replies: Array, chances: Floats, draws: Floats, lead: float
) -> Array:
    """A placement or −1 for each [board, piece], given that piece's chance and a random number."""
    rivals = np.empty(chances.shape, np.int64)
    _write_rivals(margins, replies, chances, draws, _WIDTH * lead, rivals)
    return rivals
