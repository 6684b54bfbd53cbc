"""The ways to deal pieces. Each is a table, so whatever reads one can deal them all."""

import functools
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.game.pieces import MIRROR_IMAGES, PIECE_COUNT, PIECES
from tetris_ne.game.streams import DRAW_BITS

# The kernel and the critic have room for a dealer of so many states.
MOST_STATES = 127
_FULL_BAG = (1 << PIECE_COUNT) - 1
# The piece that is likeliest to follow another. O and S favour none.
_FAVOURED_BY_THE_NES = {"T": "Z", "J": "T", "Z": "J", "L": "T", "I": "S"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Dealer:
    """A machine that deals pieces. Its state is all that it remembers, and a game begins in 0."""

    odds: Floats  # [state, piece]
    # [state, piece but the last]: the piece of a random draw is the number of cuts that it reaches.
    cuts: Array
    following: Array  # [state, piece]: the state once that piece is dealt
    # [state]: the state that deals the mirror images of its pieces. None if there is no such state.
    images: Array | None

    @property
    def states(self) -> int:
        """Return how many states it has. With one, the pieces are independent."""
        return len(self.odds)

    def pieces(self, states: Array | int, draws: Array) -> Array:
        """Return the piece of each of the `draws`, [draw], which have DRAW_BITS random bits."""
        pieces: Array = (draws[:, None] >= self.cuts[states]).sum(axis=1)
        return pieces


def _cuts(odds: Floats, rounding: np.ufunc = np.rint) -> Array:
    cumulative = np.cumsum(odds, axis=1)
    shares = cumulative[:, :-1] / cumulative[:, -1:]
    cuts: Array = rounding(shares * 2.0**DRAW_BITS).astype(np.int64)
    return cuts


@functools.lru_cache(maxsize=16)
def independent(odds: tuple[float, ...]) -> Dealer:
    """Return the dealer that remembers nothing, from the odds in the order of PIECES."""
    table = np.array([odds], float)
    is_symmetric = np.array_equal(table, table[:, MIRROR_IMAGES])
    return Dealer(
        odds=table,
        cuts=_cuts(table),
        following=np.zeros(table.shape, np.int64),
        images=np.zeros(1, np.int64) if is_symmetric else None,
    )


def _bag() -> Dealer:
    """Return the dealer of shuffles of all seven. Its state has a bit for each piece dealt."""
    bits = 1 << np.arange(PIECE_COUNT)
    states = np.arange(_FULL_BAG)[:, None]
    is_dealt = states & bits > 0
    odds = np.where(is_dealt, 0.0, 1.0)
    return Dealer(
        odds=odds,
        # So the draw, scaled to the number of pieces left, is the rank of the one that comes.
        cuts=_cuts(odds, rounding=np.ceil),
        following=(states | bits) % _FULL_BAG,  # once all are dealt, none are
        images=is_dealt[:, MIRROR_IMAGES] @ bits,
    )


def _nes() -> Dealer:
    """Return the NES's dealer. Its state is 1 + the last piece, and 0 before the first."""
    odds = np.full((1 + PIECE_COUNT, PIECE_COUNT), 5.0)  # in 32
    for last, name in enumerate(PIECES):
        if name in _FAVOURED_BY_THE_NES:
            odds[1 + last, last] = 1
            odds[1 + last, PIECES.index(_FAVOURED_BY_THE_NES[name])] = 6
        else:
            odds[1 + last, last] = 2
    following = np.tile(1 + np.arange(PIECE_COUNT), (len(odds), 1))
    return Dealer(odds=odds, cuts=_cuts(odds), following=following, images=None)


PIECE_SETS = {
    "standard": independent((1.0,) * PIECE_COUNT),
    "sz": independent(tuple(float(piece in "SZ") for piece in PIECES)),
    "bag": _bag(),
    "nes": _nes(),
}
