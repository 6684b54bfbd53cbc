"""The ways to deal pieces. Each is a table, so whatever reads one can deal them all.

They are plain Python, since `--help` lists them and should not wait for NumPy.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

from tetris_ne.games.tetris.rules.pieces import MIRROR_IMAGES, PIECE_COUNT, PIECES

# The kernel and the critic have room for a dealer of so many states.
MOST_STATES = 127
_EACH_PIECE = range(PIECE_COUNT)
_FULL_BAG = (1 << PIECE_COUNT) - 1
# The piece that is likeliest to follow another. O and S favour none.
_FAVOURED_BY_THE_NES = {"T": "Z", "J": "T", "Z": "J", "L": "T", "I": "S"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Dealer:
    """A machine that deals pieces. Its state is all that it remembers, and a game begins in 0."""

    odds: Sequence[Sequence[float]]  # [state, piece]
    following: Sequence[Sequence[int]]  # [state, piece]: the state once that piece is dealt
    # [state]: the state that deals the mirror images of its pieces. None if there is no such state.
    images: Sequence[int] | None
    rounds_up: bool = False  # where the range of a random draw is cut, and not to the nearest

    @property
    def states(self) -> int:
        """Return how many states it has. With one, the pieces are independent."""
        return len(self.odds)


@functools.lru_cache(maxsize=16)
def independent(odds: tuple[float, ...]) -> Dealer:
    """Return the dealer that remembers nothing, from the odds in the order of PIECES."""
    is_symmetric = odds == tuple(odds[piece] for piece in MIRROR_IMAGES)
    return Dealer(odds=[odds], following=[[0] * PIECE_COUNT], images=[0] if is_symmetric else None)


def _bag() -> Dealer:
    """Return the dealer of shuffles of all seven. Its state has a bit for each piece dealt."""
    odds = []
    following = []
    images = []
    for state in range(_FULL_BAG):
        dealt = [piece for piece in _EACH_PIECE if state >> piece & 1]
        odds.append([float(piece not in dealt) for piece in _EACH_PIECE])
        # Once all are dealt, none are.
        following.append([(state | 1 << piece) % _FULL_BAG for piece in _EACH_PIECE])
        images.append(sum(1 << MIRROR_IMAGES[piece] for piece in dealt))
    # Rounding up makes the draw, scaled to the number of pieces left, the rank of the next one.
    return Dealer(odds=odds, following=following, images=images, rounds_up=True)


def _nes() -> Dealer:
    """Return the NES's dealer. Its state is 1 + the last piece, and 0 before the first."""
    odds = [[1.0] * PIECE_COUNT]
    for last in PIECES:
        favoured = _FAVOURED_BY_THE_NES.get(last)
        in_32 = {last: 1.0, favoured: 6.0} if favoured else {last: 2.0}
        odds.append([in_32.get(piece, 5.0) for piece in PIECES])
    following = [[1 + piece for piece in _EACH_PIECE]] * len(odds)
    return Dealer(odds=odds, following=following, images=None)


PIECE_SETS = {
    "standard": independent((1.0,) * PIECE_COUNT),
    "sz": independent(tuple(float(piece in "SZ") for piece in PIECES)),
    "bag": _bag(),
    "nes": _nes(),
}
