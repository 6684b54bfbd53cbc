"""The compiled backend: drives the kernel in calls short enough for Ctrl-C to get through."""

from collections.abc import Sequence

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import OnPieces, Player
from tetris_ne.engine.compiled.dealing import lower_rules
from tetris_ne.engine.compiled.direct import FILTER
from tetris_ne.engine.compiled.features import features_of, lower_baseline
from tetris_ne.engine.compiled.outputs import module_outputs
from tetris_ne.engine.compiled.play import play
from tetris_ne.engine.compiled.survey import new_work
from tetris_ne.engine.compiled.tables import lower
from tetris_ne.game.baselines import Baseline
from tetris_ne.game.games import games_on
from tetris_ne.game.pieces import PLACEMENT_COUNT
from tetris_ne.game.rules import Rules
from tetris_ne.network.genes import decode

_MOVES_PER_CALL = 50_000
_NO_MARGINS = np.zeros((0, PLACEMENT_COUNT))


class CompiledBackend:
    batch = 1

    def __init__(self, players: Sequence[Player]) -> None:
        self._players = [p if isinstance(p, Baseline) else decode(p) for p in players]
        self._programs: dict[int, tuple[Array, Array, Array]] = {}

    def _lowered(self, index: int) -> tuple[Array, Array, Array]:
        """A player's program, its filters, and room for it to work in."""
        if index not in self._programs:
            player = self._players[index]
            if isinstance(player, Baseline):
                program, filters = lower_baseline(player), np.zeros(0, FILTER)
            else:
                program, filters = lower(player)
            self._programs[index] = program, filters, new_work()
        return self._programs[index]

    def advance(self, games: Array, rules: Rules, restart: bool, on_pieces: OnPieces) -> None:
        lowered_rules = lower_rules(rules)
        for index, own_games in enumerate(games):
            program, filters, work = self._lowered(index)
            # Untabled filters are the only ones whose cost adds up.
            cost = int(program["untabled_filters"][0]) if len(filters) else 0
            played = quota = _MOVES_PER_CALL // (max(cost, 1) * rules.moves_per_piece)
            while played == quota:
                played = play(
                    program, filters, work, lowered_rules, own_games, restart, quota, _NO_MARGINS
                )
                on_pieces(played)

    def margins(self, rows: Array, rules: Rules) -> Floats:
        margins = np.full((len(rows), PLACEMENT_COUNT), np.inf)
        play(*self._lowered(0), lower_rules(rules), games_on(rows), False, 1, margins)
        return margins

    def outputs(self, boards: Array, rules: Rules) -> Array:
        player, boards = self._players[0], np.ascontiguousarray(boards, np.uint16)
        if isinstance(player, Baseline):
            return features_of(boards, rules.height)[: len(player.weights)]
        return module_outputs(player, boards)
