"""Who can play Tetris, and its whole games."""

from collections.abc import Mapping

from tetris_ne.method.evaluation.players import NamedPlayer, PlayerSource
from tetris_ne.method.evaluation.statistics import Limit
from tetris_ne.method.interface import Arena
from tetris_ne.tetris.engine.backend import Backend, Player
from tetris_ne.tetris.engine.backends import backend_named
from tetris_ne.tetris.evaluation.match_file import TetrisMatchFile
from tetris_ne.tetris.evaluation.matches import TetrisMatch, match_that_ends
from tetris_ne.tetris.evaluation.players import OPTIMAL, own_player
from tetris_ne.tetris.evaluation.trials import limit_of
from tetris_ne.tetris.game.baselines import BASELINES, PUBLISHED_LINES
from tetris_ne.tetris.game.rules import Rules


class TetrisArena(Arena):
    """Networks, published baselines, weights on designed features, and perfect play."""

    compared_rules = Rules(height=10)
    player_names = (*BASELINES, OPTIMAL)
    match_file = TetrisMatchFile

    def own_player(self, source: PlayerSource) -> NamedPlayer | None:
        return own_player(source)

    def backend(self, name: str) -> type[Backend]:
        return backend_named(name)

    def match(
        self, player: Player, rules: Rules, *, count: int, seed: int, stop: int | None, backend: str
    ) -> TetrisMatch:
        return match_that_ends(player, rules, count=count, seed=seed, stop=stop, backend=backend)

    def limit(self, rules: Rules) -> Limit | None:
        return limit_of(rules)

    def published(self, rules: Rules) -> Mapping[str, float]:
        return PUBLISHED_LINES.get(rules.height, {}) if rules == Rules(rules.height) else {}


ARENA = TetrisArena()
