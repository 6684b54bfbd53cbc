"""A player's choice in many games: whether to swap with the hold, and where to place."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.tetris.engine.stepped.options import Outlook, Scores, best_moves, options_in
from tetris_ne.tetris.game.pieces import FLAT_HEIGHT, MAX_PLACEMENTS, NO_MOVE
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.game.turn import swaps_in_sight


def choose(scores: Scores, players: Array, games: Array, rules: Rules) -> tuple[Array, Array]:
    """Return whether each game's player swaps, and the slot that it then plays, or NO_MOVE.

    After a swap with an empty hold the player sees a new piece, and must choose again.
    """
    options = options_in(scores, players, games, rules)
    moves = best_moves(options)
    must_die = options["outlook"][np.arange(len(games)), moves] == Outlook.FATAL
    swaps = moves >= MAX_PLACEMENTS
    if rules.hold:
        may_swap_blindly = (games["can_swap"] == 1) & ~swaps_in_sight(games)
        any_piece_fits = ~games["rows"][:, rules.height - FLAT_HEIGHT :].any(axis=1)
        swaps |= may_swap_blindly & (any_piece_fits | must_die)
    return swaps, np.where(must_die, NO_MOVE, moves % MAX_PLACEMENTS)
