"""2048, as the rest of the package sees it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from tetris_ne.evaluation.decisions import Decisions
from tetris_ne.evaluation.evaluate import Evaluation
from tetris_ne.evaluation.matches import Match
from tetris_ne.games.base import Frame, Game
from tetris_ne.games.twenty48.genome import TileGenome
from tetris_ne.games.twenty48.rules import Baseline, Rules, new_games

if TYPE_CHECKING:
    from tetris_ne.report.inspection import Inspected
    from tetris_ne.training.schema import ConfigKeys

_GOAL_TILE = 2048
_TILES_IN_WORDS = 4
_SAMPLED_GAMES = 256  # from which decisions are drawn, since those of one game are much alike


@dataclass(frozen=True, kw_only=True, repr=False)
class TileEvaluation(Evaluation):
    """A summary of games of 2048."""

    reached: dict[int, float] = field(repr=False)  # the share of the games that reached each tile

    def _cells(self) -> dict[str, str]:
        won = f"{self.reached.get(_GOAL_TILE, 0):.1%}"
        return super()._cells() | {f"reached {_GOAL_TILE:,}": won}

    def _remarks(self, rules: Rules) -> dict[str, str]:
        largest = list(self.reached.items())[-_TILES_IN_WORDS:]
        return {"reached": ", ".join(f"{tile} in {share:.1%}" for tile, share in largest)}


class TileMatch(Match):
    """Games of 2048 that a backend plays."""

    tallied: ClassVar[tuple[str, ...]] = ("top",)
    new_games = staticmethod(new_games)

    def evaluation(self, count: int, **shared: Any) -> Evaluation:
        tops = self.tallies["top"][:count]
        levels = range(1, int(tops.max()) + 1)
        reached = {2**level: float((tops >= level).mean()) for level in levels}
        points = self.points[:count].astype(int).tolist()
        return TileEvaluation(points=points, reached=reached, **shared)


class Twenty48(Game):
    """Networks and two baselines, in games that always end soon."""

    title = "2048"
    rules = Rules()
    genome = TileGenome()
    match = TileMatch
    baselines: ClassVar[dict[str, Baseline]] = {each.value: each for each in Baseline}

    def config_keys(self) -> "ConfigKeys":
        from tetris_ne.games.twenty48.settings import CONFIG_KEYS

        return CONFIG_KEYS

    def decisions(
        self, player: Any, rules: Rules, count: int, seed: int, on_moves: Any, risky: bool
    ) -> Decisions:
        from tetris_ne.games.twenty48.kernel import play, slides, tables

        turns = play.played_turns(tables.tables_of(player), seed, _SAMPLED_GAMES)
        sampled = np.random.default_rng(seed).choice(play.with_a_move(turns), count)
        afterstates, is_legal = slides.all_afterstates(sampled["position"])
        return Decisions(afterstates[..., None], is_legal, rules)

    def frames(self, player: Any, rules: Rules, seed: int) -> Iterator[Frame]:
        from tetris_ne.games.twenty48.replay import replay

        return replay(player, rules, seed)

    def inspect(self, network: Any, rules: Rules, inquiry: Any, pool: Any) -> "Inspected":
        from tetris_ne.games.twenty48.inspection import inspection_of

        return inspection_of(network, inquiry, pool)


GAME = Twenty48()
