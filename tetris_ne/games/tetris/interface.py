"""Tetris, as the rest of the package sees it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from tetris_ne.errors import InputError
from tetris_ne.games.base import Frame, Game
from tetris_ne.games.tetris.evaluation.decisions import sample_decisions
from tetris_ne.games.tetris.evaluation.matches import TetrisMatch, TetrisMatchFile, match_that_ends
from tetris_ne.games.tetris.evaluation.players import OPTIMAL, own_player
from tetris_ne.games.tetris.evaluation.trials import trial_to_quote
from tetris_ne.games.tetris.network.genome import GENOME
from tetris_ne.games.tetris.play.own_modules import OwnGenome, read_own_modules
from tetris_ne.games.tetris.play.stretches import StretchGenome, read_stretches
from tetris_ne.games.tetris.rules.baselines import BASELINES
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.networks.genome import Family, Genome

if TYPE_CHECKING:
    from tetris_ne.report.inspection import Inspected
    from tetris_ne.training.schema import ConfigKeys


class Tetris(Game):
    """Networks, published baselines and perfect play, in games that may be too long to play."""

    title = "Tetris"
    rules = Rules()
    compared_rules = Rules(height=10)
    genome = GENOME
    match = TetrisMatch
    match_file = TetrisMatchFile
    baselines = BASELINES | {OPTIMAL: None}
    own_player = staticmethod(own_player)
    new_match = staticmethod(match_that_ends)
    test = staticmethod(trial_to_quote)
    decisions = staticmethod(sample_decisions)

    def genome_with(
        self, families: Sequence[Family], stretches: Sequence[int] | None = None
    ) -> Genome:
        if families and stretches is not None:
            raise InputError("modules of your own go with neither network.clears nor its stretches")
        if stretches is not None:
            return StretchGenome(tuple(stretches))
        return OwnGenome(tuple(families)) if families else GENOME

    def read_further(self, genes: Any, keys: Mapping[str, Any]) -> tuple[Genome, Any]:
        if "own_modules" in keys:
            return read_own_modules(genes, keys["own_modules"])
        return read_stretches(genes, keys)

    def config_keys(self) -> "ConfigKeys":
        from tetris_ne.games.tetris.training.settings import CONFIG_KEYS

        return CONFIG_KEYS

    def default_config(
        self, all_settings: Sequence[Mapping[str, Any]], custom: Any, starts: list[Any]
    ) -> str | dict[str, Any]:
        from tetris_ne.games.tetris.training.settings import going_on_from, source_for

        source = source_for(all_settings, custom)
        return going_on_from(starts, source) if starts else source

    def frames(self, player: Any, rules: Rules, seed: int) -> Iterator[Frame]:
        from tetris_ne.games.tetris.report.replay import replay

        return replay(player, rules, seed)

    def inspect(self, network: Any, rules: Rules, inquiry: Any, pool: Any) -> "Inspected":
        from tetris_ne.games.tetris.report.inspected import inspection_of

        return inspection_of(network, rules, inquiry, pool)


GAME = Tetris()
