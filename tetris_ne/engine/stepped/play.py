"""Whole games, in steps that make one choice in each."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.stepped.turn import Scores, choose_turns
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import deal, forget_pieces, swap_pieces, take_pieces
from tetris_ne.workers.pool import OnPieces

_GAMES_PER_STEP = 1024  # bounds a step's memory and time


def play(scores: Scores, games: Array, rules: Rules, restart: bool, on_pieces: OnPieces) -> None:
    """Play the games [player, game] in place, as a backend's `advance` does."""
    while True:
        running = (games["drawn"] < games["stop"]) & (restart | (games["deaths"] == 0))
        players, numbers = np.argwhere(running)[:_GAMES_PER_STEP].T
        if not len(players):
            return
        batch = games[players, numbers]
        deal(batch, rules)
        turns = choose_turns(scores, players, batch, rules)
        must_choose_again = turns["swaps"] & (batch["held"] == 0)
        swap_pieces(batch, np.flatnonzero(turns["swaps"]))
        placing = np.flatnonzero(~must_choose_again)
        batch[placing] = _after_placing(batch[placing], turns[placing], restart)
        games[players, numbers] = batch
        on_pieces(len(placing))


def _after_placing(games: Array, turns: Array, restart: bool) -> Array:
    """Return the GAME records once each has made the placement of its TURN, or has died."""
    take_pieces(games)
    has_died = turns["slot"] < 0
    games["slot"] = turns["slot"]
    games["deaths"] += has_died
    games["lines"] += turns["lines"]
    games["rows"][~has_died] = turns["rows"][~has_died]
    if restart:
        games["rows"][has_died] = 0
        forget_pieces(games, has_died)
    return games
