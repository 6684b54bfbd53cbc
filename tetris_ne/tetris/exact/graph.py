"""All boards that can be reached from the empty one, and the moves between them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.tetris.exact.moves import NO_BOARD

_BOARDS_PER_STEP = 16_384  # bounds memory, and lets Ctrl-C through


@dataclass(frozen=True)
class Graph:
    """The moves that are not fatal, by board and then by piece."""

    boards: Array  # packed, in rising order
    successors: Array  # the place in `boards` that each move leads to
    starts: Array  # [board × piece + 1]: where the moves of each board and piece begin


def explore(following: Callable[[Array], Array]) -> Graph:
    """Return the graph of the moves that `following` gives, which is a function of `moves`."""
    boards = np.zeros(1, np.int64)
    newest = boards
    while len(newest):
        found = _distinct(np.concatenate([_distinct(following(part)) for part in _parts(newest)]))
        places = np.searchsorted(boards, found)
        is_new = boards.take(places, mode="clip") != found
        newest = found[is_new]
        boards = np.insert(boards, places[is_new], newest)

    # The moves are made a second time, now that each board has its place.
    successors = []
    counts = [np.zeros(1, np.uint8)]
    for part in _parts(boards):
        after = following(part)
        fits = after != NO_BOARD
        successors.append(np.searchsorted(boards, after[fits]).astype(np.int32))
        counts.append(fits.sum(axis=2, dtype=np.uint8).ravel())
    return Graph(boards, np.concatenate(successors), np.concatenate(counts).cumsum(dtype=np.int32))


def _parts(boards: Array) -> list[Array]:
    return np.split(boards, range(_BOARDS_PER_STEP, len(boards), _BOARDS_PER_STEP))


def _distinct(boards: Array) -> Array:
    """Return each board once, in rising order. This is several times as quick as `np.unique`."""
    ordered = np.sort(boards[boards != NO_BOARD])
    distinct: Array = ordered[np.diff(ordered, prepend=NO_BOARD) > 0]
    return distinct
