"""The compiled backend: drives the kernel in calls short enough for Ctrl-C to get through."""

from collections.abc import Sequence

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import OnPieces, Player
from tetris_ne.engine.compiled.board import BOARD_SIZE
from tetris_ne.engine.compiled.features import write_features
from tetris_ne.engine.compiled.outputs import module_outputs
from tetris_ne.engine.compiled.play import lower_rules, play, write_margins
from tetris_ne.engine.compiled.survey import new_work
from tetris_ne.engine.compiled.tables import lower
from tetris_ne.game.baselines import FEATURES, Baseline
from tetris_ne.game.pieces import PLACEMENT_COUNT
from tetris_ne.game.rules import Rules
from tetris_ne.network.genes import decode

_PIECES_PER_CALL = 50_000


class CompiledBackend:
    batch = 1

    def __init__(self, players: Sequence[Player]) -> None:
        self._players = [p if isinstance(p, Baseline) else decode(p) for p in players]
        self._programs: dict[int, tuple[Array, Array]] = {}
        self._work = new_work()

    def _lowered(self, index: int) -> tuple[Array, Array]:
        if index not in self._programs:
            self._programs[index] = lower(self._players[index])
        return self._programs[index]

    def advance(self, games: Array, rules: Rules, restart: bool, on_pieces: OnPieces) -> None:
        lowered_rules = lower_rules(rules)
        for index, own_games in enumerate(games):
            program, filters = self._lowered(index)
            # Untabled filters are the only ones whose cost adds up.
            played = quota = _PIECES_PER_CALL // max(int(program["untabled_filters"][0]), 1)
            while played == quota:
                played = play(
                    program, filters, self._work, own_games, lowered_rules, restart, quota
                )
                on_pieces(played)

    def margins(self, rows: Array, rules: Rules) -> Floats:
        margins = np.full((len(rows), PLACEMENT_COUNT), np.inf)
        rows = np.ascontiguousarray(rows)
        write_margins(*self._lowered(0), self._work, rows, lower_rules(rules), margins)
        return margins

    def outputs(self, boards: Array, rules: Rules) -> Array:
        player, boards = self._players[0], np.ascontiguousarray(boards, np.uint16)
        if not isinstance(player, Baseline):
            return module_outputs(player, boards)
        features = np.zeros((len(boards), len(FEATURES)))
        write_features(boards, rules.height, np.zeros(BOARD_SIZE, np.int64), features)
        return features.T
