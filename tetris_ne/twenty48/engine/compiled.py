"""The backend that plays with the compiled kernels."""

from collections.abc import Sequence
from typing import ClassVar

from tetris_ne.arrays import Array, Floats
from tetris_ne.twenty48.engine.play import play_baseline
from tetris_ne.twenty48.engine.tables import tables_of
from tetris_ne.twenty48.engine.turns import advancing
from tetris_ne.twenty48.game.rules import Baseline, Rules
from tetris_ne.workers.pool import OnPieces


class CompiledBackend:
    """Some networks as tables, or baselines."""

    batch: ClassVar[int] = 256

    def __init__(self, players: Sequence[Floats | Baseline]) -> None:
        self._players = [
            player if isinstance(player, Baseline) else tables_of(player) for player in players
        ]

    def advance(self, games: Array, rules: Rules, on_pieces: OnPieces) -> None:
        """Play the records of some games, [player, game], until each ends or reaches its `stop`."""
        for player, own in zip(self._players, games, strict=True):
            if isinstance(player, Baseline):
                on_pieces(play_baseline(own, player == Baseline.GREEDY))
            else:
                for turns in advancing(own, player):
                    on_pieces(len(turns))
