"""Whole games, in steps that make one choice in each."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.tetris.engine.stepped.choice import choose
from tetris_ne.tetris.engine.stepped.options import Scores
from tetris_ne.tetris.game import turn
from tetris_ne.tetris.game.pieces import NO_PIECE
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.workers.pool import OnPieces

_GAMES_PER_STEP = 1024  # bounds a step's memory and time


def play(scores: Scores, games: Array, rules: Rules, restart: bool, on_pieces: OnPieces) -> None:
    """Play the games [player, game] in place, as a backend's `advance` does."""
    while True:
        running = (games["drawn"] < games["stop"]) & (restart | ~turn.is_over(games, rules))
        players, numbers = np.argwhere(running)[:_GAMES_PER_STEP].T
        if not len(players):
            return
        batch = turn.after_dealing(games[players, numbers], rules)
        swaps, slots = choose(scores, players, batch, rules)
        swapping = np.flatnonzero(swaps)
        must_choose_again = swaps & (batch["held"] == NO_PIECE)
        placing = np.flatnonzero(~must_choose_again)
        if len(swapping):
            batch[swapping] = turn.after_swapping(batch[swapping])
        batch[placing] = turn.after_placing(batch[placing], slots[placing], rules)
        dead = placing[slots[placing] < 0]
        if restart and len(dead):
            batch[dead] = turn.after_restarting(batch[dead])
        games[players, numbers] = batch
        on_pieces(len(placing))
