"""The compiled backend: drives the kernel in calls short enough for Ctrl-C to get through."""

from collections.abc import Sequence

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.games import Player, Pulse
from tetris_ne.engine.kernel.board import BOARD_SIZE
from tetris_ne.engine.kernel.direct import filters_of, write_outputs
from tetris_ne.engine.kernel.features import write_features
from tetris_ne.engine.kernel.play import play
from tetris_ne.engine.kernel.survey import new_work
from tetris_ne.engine.kernel.tables import lower
from tetris_ne.game.baselines import FEATURES, Baseline
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import thresholds
from tetris_ne.network.genes import decode

_PIECES_PER_CALL = 50_000


class CompiledBackend:
    def __init__(self, players: Sequence[Player]) -> None:
        self._players = [p if isinstance(p, Baseline) else decode(p) for p in players]
        self._lowered: dict[int, tuple[Array, Array, int]] = {}
        self._work = new_work()

    def advance(self, games: Array, rules: Rules, restart: bool, pulse: Pulse) -> None:
        cuts = thresholds(rules.odds)
        for index, own_games in enumerate(games):
            if index not in self._lowered:
                program, filters = lower(self._players[index])
                # Untabled filters are the only ones whose cost adds up.
                untabled = int(program["untabled_filters"][0])
                self._lowered[index] = program, filters, _PIECES_PER_CALL // max(untabled, 1)
            program, filters, quota = self._lowered[index]
            played = quota
            while played == quota:
                played = play(
                    program, filters, self._work, own_games, rules.height, cuts, restart, quota
                )
                pulse(played)

    def outputs(self, boards: Array, height: int) -> Floats:
        player, scratch = self._players[0], np.zeros(BOARD_SIZE, np.int64)
        boards = np.ascontiguousarray(boards, np.uint16)
        if isinstance(player, Baseline):
            outputs = np.zeros((len(boards), len(FEATURES)))
            write_features(boards, height, scratch, outputs)
        else:
            outputs = np.zeros((len(boards), len(player)))
            write_outputs(filters_of(player), boards, scratch, outputs)
        return outputs
