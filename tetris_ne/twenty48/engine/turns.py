"""A network's play, turn by turn."""

from collections.abc import Iterator

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.method.streams import ENDLESS, game_keys
from tetris_ne.twenty48.engine.play import play_network
from tetris_ne.twenty48.engine.tables import Tables
from tetris_ne.twenty48.game.games import is_under_way, new_games

# The last turn of a game has no move, and so has its position for an afterstate.
TURN = np.dtype([("game", np.int64), ("position", np.int64), ("afterstate", np.int64)])
_TURNS_AT_ONCE = 50_000


def advancing(games: Array, tables: Tables) -> Iterator[Array]:
    """Play the records of some games to their end or their `stop`, and yield the turns in parts."""
    while is_under_way(games).any():
        turns = np.empty(_TURNS_AT_ONCE + len(games), TURN)
        yield turns[: play_network(games, tables, turns)]


def played_turns(tables: Tables, seed: int, count: int) -> Array:
    """Return all turns of the first `count` games of a seed. Each game's are in order."""
    games = new_games(game_keys(seed, np.arange(count)), ENDLESS)
    return np.concatenate(list(advancing(games, tables)))


def with_a_move(turns: Array) -> Array:
    """Return the turns that did not end a game."""
    moved: Array = turns[turns["position"] != turns["afterstate"]]
    return moved
