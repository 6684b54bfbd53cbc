"""What every backend offers. All of them make the same moves, ties included."""

from collections.abc import Sequence
from typing import ClassVar, Protocol

from tetris_ne.arrays import Array, Floats
from tetris_ne.tetris.game.baselines import Baseline
from tetris_ne.tetris.game.board_values import BoardValues
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.workers.pool import OnPieces

# Genes, [module, 32], weights on designed features, or the values of a solved game.
Player = Floats | Baseline | BoardValues


class Backend(Protocol):
    """A backend holds some players, ready to play."""

    # How many games it should be given at once to be quick.
    batch: ClassVar[int]

    def __init__(self, players: Sequence[Player]) -> None: ...

    def advance(
        self, games: Array, rules: Rules, on_pieces: OnPieces, restart: bool = False
    ) -> None:
        """Play `games`, GAME records as [player, game], until each reaches its `stop`.

        A death or the line limit ends a game. With `restart` a death empties the board, and play
        goes on past any limit.
        """

    def scores(self, rows: Array, rules: Rules) -> Floats:
        """Return the first network's score of every placement of every piece, [board, placement].

        `rows` is [board, row]. The scores of one board compare, whichever pieces they are of, but
        all may be off by one amount. They are −∞ where a placement is fatal, or its piece never
        comes.
        """

    def outputs(self, boards: Array, rules: Rules) -> Array:
        """Return the first player's outputs, [module, placement].

        `boards` is [placement, input, row], without the walls of a narrow board.
        """
