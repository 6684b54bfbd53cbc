"""One game, move by move."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.streams import game_keys
from tetris_ne.twenty48.engine.compiled import CompiledBackend
from tetris_ne.twenty48.engine.slides import all_afterstates, next_positions
from tetris_ne.twenty48.game.boards import SIDE, levels_of
from tetris_ne.twenty48.game.games import new_games
from tetris_ne.twenty48.game.rules import DIRECTIONS, Baseline, Rules
from tetris_ne.workers.pool import unwatched


@dataclass(frozen=True)
class Frame:
    """A game after one move, and the new tile that followed it."""

    levels: Array  # [row, column]
    is_new: Array  # as `levels`
    direction: str
    points: int
    moves: int


def replay(player: Floats | Baseline, seed: int) -> Iterator[Frame]:
    """Yield the moves of game 0 of a seed, until it ends."""
    backend = CompiledBackend([player])
    games = new_games(game_keys(seed, np.zeros(1, np.int64)), stop=0)
    while True:
        afterstates, _ = all_afterstates(next_positions(games))
        games["stop"] += 1
        backend.advance(games[None], Rules(), unwatched)
        (game,) = games
        if game["deaths"]:
            return
        levels = levels_of(next_positions(games)).reshape(SIDE, SIDE)
        yield Frame(
            levels=levels,
            is_new=levels != levels_of(game["board"]).reshape(SIDE, SIDE),
            direction=DIRECTIONS[afterstates[0].tolist().index(game["board"])],
            points=int(game["points"]),
            moves=int(game["drawn"]),
        )
