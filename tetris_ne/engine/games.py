"""Games in progress, as a record array that every backend advances."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.game.baselines import Baseline
from tetris_ne.game.pieces import ROWS
from tetris_ne.game.rules import Rules

# Genes with a row per module, or a published player.
Player = Floats | Baseline
# Called often during play with the pieces played since the last call. It raises to stop the work.
Pulse = Callable[[int], None]

GAME = np.dtype(
    [
        ("key", np.uint64),
        ("drawn", np.int64),  # pieces taken from the stream, fatal ones included
        ("stop", np.int64),  # the game pauses when it has drawn this many
        ("lines", np.int64),
        ("deaths", np.int64),
        ("rows", np.uint16, (ROWS,)),
    ],
    align=True,
)
ENDLESS = 2**62


def new_games(keys: Array, stop: int = ENDLESS, players: int = 1) -> Array:
    """Empty boards, [player, game], on which every player gets the same pieces."""
    games = np.zeros((players, len(keys)), GAME)
    games["key"] = keys
    games["stop"] = stop
    return games


class Backend(Protocol):
    """Some players, ready to play."""

    def __init__(self, players: Sequence[Player]) -> None: ...

    def advance(self, games: Array, rules: Rules, restart: bool, pulse: Pulse) -> None:
        """Play `games[i]` with player i until each reaches its `stop`.

        A death ends a game, or with `restart` empties its board, and play goes on.
        """

    def outputs(self, boards: Array, height: int) -> Floats:
        """The first player's outputs, [placement, module], on boards [placement, input, row]."""


def backend_class(name: str) -> type[Backend]:
    """Imported on demand: TensorFlow takes seconds to load."""
    if name == "tensorflow":
        from tetris_ne.engine.tensorflow import TensorFlowBackend

        return TensorFlowBackend
    from tetris_ne.engine.compiled import CompiledBackend

    return CompiledBackend


BACKENDS = ("compiled", "tensorflow")
