"""Who can play 2048, and its whole games."""

import pkgutil
from collections.abc import Mapping

from tetris_ne import defaults
from tetris_ne.arrays import Floats
from tetris_ne.errors import one_of
from tetris_ne.method.evaluation.match_file import MatchFile
from tetris_ne.method.evaluation.players import NamedPlayer, PlayerSource, is_one_of
from tetris_ne.method.games import GAMES
from tetris_ne.method.interface import Arena, Backend
from tetris_ne.twenty48.evaluation import TileMatch
from tetris_ne.twenty48.game.rules import Baseline, Rules

# Imported on demand: TensorFlow takes seconds to load, and Numba one.
_BACKENDS = {
    "compiled": "tetris_ne.twenty48.engine.compiled:CompiledBackend",
    "tensorflow": "tetris_ne.twenty48.engine.tensorflow:TensorFlowBackend",
}


class TileArena(Arena):
    """Networks, and two baselines."""

    compared_rules = Rules()
    player_names = tuple(baseline.value for baseline in Baseline)
    match_file = MatchFile

    def own_player(self, source: PlayerSource) -> NamedPlayer | None:
        if not is_one_of(source, self.player_names):
            return None
        return NamedPlayer(str(source), Baseline(str(source).lower()), GAMES[Rules.game])

    def backend(self, name: str) -> type[Backend]:
        found: type[Backend] = pkgutil.resolve_name(_BACKENDS[one_of("backend", name, _BACKENDS)])
        return found

    def match(
        self,
        player: Floats | Baseline,
        rules: Rules,
        *,
        count: int,
        seed: int,
        stop: int | None,
        backend: str,
    ) -> TileMatch:
        one_of("backend", backend, _BACKENDS)
        plays = self.backend(defaults.BACKEND if isinstance(player, Baseline) else backend)
        return TileMatch(player, rules, count=count, seed=seed, stop=stop, backend=plays)

    def limit(self, rules: Rules) -> None:
        return None

    def published(self, rules: Rules) -> Mapping[str, float]:
        return {}  # those have millions of weights, and would flatten any figure


ARENA = TileArena()
