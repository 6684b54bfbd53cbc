"""What every backend offers. All of them make the same moves, ties included."""

from collections.abc import Sequence
from typing import ClassVar, Protocol, cast

import numpy as np

from tetris_ne.errors import one_of
from tetris_ne.games.tetris.network.genome import BACKENDS, GENOME
from tetris_ne.games.tetris.play.board_values import BoardValues
from tetris_ne.games.tetris.play.stretches import StretchBackends, Stretches
from tetris_ne.games.tetris.rules.baselines import Baseline
from tetris_ne.games.tetris.rules.pieces import SWAP
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves

# Genes, [module, 32], weights on designed features, or the values of a solved game.
Player = Floats | Baseline | BoardValues | Stretches


class Backend(Protocol):
    """A backend holds some players, ready to play."""

    # How many games it should be given at once to be quick.
    batch: ClassVar[int]

    def __init__(self, players: Sequence[Player]) -> None: ...

    def advance(self, games: Array, rules: Rules, on_moves: OnMoves, restart: bool = False) -> None:
        """Play `games`, GAME records as [player, game], until each reaches its `stop`.

        A death or the line limit ends a game. With `restart` a death empties the board, and play
        goes on past any limit.
        """

    def scores(self, rows: Array, rules: Rules, lines: Array | int = 0) -> Floats:
        """Return the first network's score of each of the `scored_moves`, [board, move].

        `rows` is [board, row]. The scores of one board compare, whichever pieces they are of, but
        all may be off by one amount. They are −∞ where a placement is fatal, or its piece never
        comes.
        """

    def outputs(self, boards: Array, rules: Rules) -> Array:
        """Return the first player's outputs, [module, placement].

        `boards` is [placement, input, row], without the walls of a narrow board.
        """


def backend_named(name: str) -> type[Backend]:
    """Import and return a backend's class, or raise an InputError."""
    return cast(type[Backend], GENOME.backend(name))


def backend_of(player: Player, name: str = "compiled") -> type[Backend]:
    """Return the class of the named backend, or of the player's own if it has one."""
    one_of("backend", name, BACKENDS)
    if isinstance(player, Stretches):
        return cast(type[Backend], StretchBackends(name))
    return getattr(player, "backend", None) or backend_named(name)


def choices(backend: Backend, games: Array, rules: Rules) -> Array:
    """Return the first player's choice in each game, once it is dealt: a slot, SWAP or NO_MOVE."""
    played = games.copy()
    played["stop"] = played["drawn"] + 1
    backend.advance(played[None], rules, lambda _: None)
    # A tie is never a swap, so a swap always changes what is held.
    return np.where(played["held"] != games["held"], SWAP, played["slot"])
