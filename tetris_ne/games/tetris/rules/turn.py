"""The rules of a turn, in NumPy. `kernel/turn.py` has the same ones for the kernel.

Each function takes GAME records, [game], and leaves them as they are. In a turn the pieces are
dealt. Then the player may swap once, if there is a hold, and places its piece or dies.
"""

import functools

import numpy as np

from tetris_ne.games.tetris.rules.afterstates import LONE_PIECES, placements_of, without_lines
from tetris_ne.games.tetris.rules.dealers import Dealer
from tetris_ne.games.tetris.rules.pieces import NO_MOVE, NO_PIECE
from tetris_ne.games.tetris.rules.records import forget
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.scorings import TETRIS
from tetris_ne.games.tetris.rules.speeds import POINTS_AT
from tetris_ne.support.arrays import Array
from tetris_ne.support.seeds import DRAW_BITS, ENDLESS, draws_at

# The fields that a deal fills, in the order in which their pieces are played.
QUEUE = ("piece", "next")
_BITS_OF_A_CHANCE = 18


class DealerTables:
    """A dealer's tables as arrays, each by its state and then by piece."""

    def __init__(self, dealer: Dealer) -> None:
        self.odds = np.array(dealer.odds, float)
        self.following = np.array(dealer.following)
        cumulative = self.odds.cumsum(axis=1)
        cuts = cumulative[:, :-1] / cumulative[:, -1:] * 2.0**DRAW_BITS
        # The piece of a draw is the number of these that it reaches.
        self.cuts = (np.ceil(cuts) if dealer.rounds_up else np.rint(cuts)).astype(np.int64)
        # The odds as whole numbers, so that a mean over them is the same in every backend.
        _, exponent = np.frexp(self.odds.max())
        self.chances = np.ceil(np.ldexp(self.odds, _BITS_OF_A_CHANCE - exponent))

    def pieces(self, states: Array | int, draws: Array) -> Array:
        """Return the piece of each of the `draws`, [draw]."""
        pieces: Array = (draws[:, None] >= self.cuts[states]).sum(axis=1)
        return pieces


@functools.lru_cache(maxsize=16)
def tables_of(dealer: Dealer) -> DealerTables:
    """Return a dealer's tables."""
    return DealerTables(dealer)


def dealer_after(pieces: Array, rules: Rules) -> Array:
    """Return the dealer's state as a player must assume it who has only seen these pieces."""
    states: Array = tables_of(rules.dealer).following[0, pieces]
    return states


def after_dealing(games: Array, rules: Rules) -> Array:
    """Return the games with all the pieces that the player may see."""
    games = games.copy()
    dealer = tables_of(rules.dealer)
    taken = games["drawn"] + (games["held"] != NO_PIECE)
    for ahead, name in enumerate(QUEUE[: 1 + rules.preview]):
        due = games[name] == NO_PIECE
        states = games["dealt"][due]
        pieces = dealer.pieces(states, draws_at(games["key"][due], taken[due] + ahead))
        games[name][due] = pieces
        games["dealt"][due] = dealer.following[states, pieces]
    return games


def legal_actions(games: Array, rules: Rules) -> Array:
    """Return which actions are not known to be fatal, [game, action]: the slots, then any swap."""
    _, fits = placements_of(games["rows"], games["piece"], rules, games["lines"])
    if not rules.hold:
        return np.pad(fits, ((0, 0), (0, rules.choice_count - fits.shape[1])))
    others = pieces_in_exchange(games)
    other_fits = placements_of(games["rows"], others, rules)[1].any(axis=1)
    may_swap = (games["can_swap"] == 1) & (other_fits | (others == NO_PIECE))
    return np.column_stack([fits, may_swap])


def pieces_in_exchange(games: Array) -> Array:
    """Return the piece that a swap would give in each game, or NO_PIECE if it cannot be seen."""
    return np.where(games["held"] == NO_PIECE, games["next"], games["held"])


def swaps_in_sight(games: Array) -> Array:
    """Tell which games with a hold may swap now, and for a piece that the player sees."""
    in_sight: Array = (games["can_swap"] == 1) & (pieces_in_exchange(games) != NO_PIECE)
    return in_sight


def after_swapping(games: Array) -> Array:
    """Return the games with their piece in the hold. An empty hold moves the queue on."""
    swapped = games.copy()
    swapped["piece"] = pieces_in_exchange(games)
    swapped["next"][games["held"] == NO_PIECE] = NO_PIECE
    swapped["held"] = games["piece"]
    swapped["can_swap"] = 0
    return swapped


def after_placing(games: Array, slots: Array, rules: Rules) -> Array:
    """Return the games once each has dropped its piece in a legal slot, or died by NO_MOVE."""
    dies = slots == NO_MOVE
    lone, _ = placements_of(games["rows"], games["piece"], rules, games["lines"])
    pieces = LONE_PIECES.take(lone[np.arange(len(games)), slots], axis=0, mode="clip")
    pieces[dies] = 0
    games = after_locking(games, pieces, rules)
    games["slot"] = slots
    games["deaths"] += dies
    return games


def after_locking(games: Array, pieces: Array, rules: Rules) -> Array:
    """Return the games once their pieces, as boards [game, row], have come to rest."""
    games = games.copy()
    games["rows"], lines = without_lines(games["rows"] | pieces, pieces, rules)
    games["points"] += rules.payoff.points(lines, games["lines"])
    for name, first_line in POINTS_AT.items() if rules.taps else ():
        games[name] = np.where(games["lines"] < first_line, games["points"], games[name])
    games["tetrises"] += lines == TETRIS
    games["lines"] += lines
    games["piece"] = games["next"]
    games["next"] = NO_PIECE
    games["can_swap"] = 1
    games["drawn"] += 1
    return games


def is_finished(games: Array, rules: Rules) -> Array:
    """Tell which games have reached the line limit."""
    is_finished: Array = games["lines"] >= (rules.last_line or ENDLESS)
    return is_finished


def is_over(games: Array, rules: Rules) -> Array:
    """Tell which games have ended, by a death or at the line limit."""
    is_over: Array = (games["deaths"] > 0) | is_finished(games, rules)
    return is_over


def after_restarting(games: Array) -> Array:
    """Return the games on empty boards, with nothing remembered. Their streams go on."""
    games = games.copy()
    games["drawn"] += games["held"] != NO_PIECE  # or the last piece would come again
    games["rows"] = 0
    forget(games)
    return games
