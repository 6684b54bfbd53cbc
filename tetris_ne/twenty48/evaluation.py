"""Whole games of 2048: their points, and the tiles that they reach."""

from typing import Any, ClassVar

from tetris_ne.arrays import Array
from tetris_ne.method.evaluation.matches import Match
from tetris_ne.method.streams import ENDLESS, game_keys
from tetris_ne.twenty48.game.games import new_games

_GOAL_TILE = 2048
_TILES_IN_WORDS = 4


class TileMatch(Match):
    """Games of 2048 that a backend plays."""

    tallied: ClassVar[tuple[str, ...]] = ("top",)

    def new_games(self, numbers: Array) -> Array:
        """Return the records of some of its games as they begin."""
        return new_games(game_keys(self.seed, numbers), self.stop or ENDLESS)

    def figures(self, count: int) -> dict[str, Any]:
        """Return the points of the first games, and the share that reached each tile."""
        tops = self.tallies["top"][:count]
        levels = range(1, int(tops.max()) + 1)
        reached = {2**level: float((tops >= level).mean()) for level in levels}
        return {"points": self.points[:count].astype(int).tolist(), "reached": reached}

    def highlights(self, figures: dict[str, Any]) -> dict[str, str]:
        """Return how often the game was won."""
        return {f"reached {_GOAL_TILE:,}": f"{figures['reached'].get(_GOAL_TILE, 0):.1%}"}

    def remarks(self, figures: dict[str, Any]) -> dict[str, str]:
        """Return how often the largest tiles were reached."""
        largest = list(figures["reached"].items())[-_TILES_IN_WORDS:]
        return {"reached": ", ".join(f"{tile} in {share:.1%}" for tile, share in largest)}
