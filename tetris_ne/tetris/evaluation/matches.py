"""Whole games of Tetris: their lines and tetrises, and how long they will take."""

import logging
from typing import Any, ClassVar

from tetris_ne.arrays import Array
from tetris_ne.display.words import rounded
from tetris_ne.method.evaluation.matches import Match, Scoreboard
from tetris_ne.method.streams import ENDLESS, game_keys
from tetris_ne.tetris.engine.backend import Player
from tetris_ne.tetris.engine.backends import backend_of
from tetris_ne.tetris.evaluation.forecast import guessed_length, is_endless
from tetris_ne.tetris.game.games import new_games
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.game.scorings import TETRIS, plain_points
from tetris_ne.tetris.game.turn import is_over
from tetris_ne.workers.pool import Pool

# Under easy rules, games of more than hours each are cut short, so that all take a minute.
_MOVES_OF_ENDLESS_GAMES = 100_000_000
_GAMES_TO_JUDGE_BY = 20


class TetrisScoreboard(Scoreboard):
    """The scores of some games of Tetris."""

    rules: Rules
    tallied: ClassVar[tuple[str, ...]] = ("lines", "tetrises")

    def figures(self, count: int) -> dict[str, Any]:
        """Return the lines of the first games, and what a scoring or a line limit adds."""
        rules = self.rules
        lines = self.tallies["lines"][:count]
        figures: dict[str, Any] = {"lines": lines.tolist()}
        if rules.scoring:
            tetrises = int(self.tallies["tetrises"][:count].sum())
            figures["points"] = list(map(plain_points, self.points[:count].tolist()))
            figures["tetris_rate"] = TETRIS * tetrises / max(int(lines.sum()), 1)
        if rules.last_line:
            figures["finished"] = int((lines >= rules.last_line).sum())
        return figures

    def highlights(self, figures: dict[str, Any]) -> dict[str, str]:
        """Return what a scoring or a line limit adds, as cells of a table."""
        cells = {}
        if self.rules.scoring:
            cells["tetris rate"] = f"{figures['tetris_rate']:.1%}"
        if self.rules.last_line:
            cells["finished"] = f"{figures['finished']:,}"
        return cells

    def remarks(self, figures: dict[str, Any]) -> dict[str, str]:
        """Return what a scoring or a line limit adds, in words."""
        remarks = {}
        if self.rules.last_line:
            remarks["limit"] = (
                f"{figures['finished']:,} finished, at {self.rules.last_line:,} lines"
            )
        if self.rules.scoring:
            mean = rounded(sum(figures["lines"]) / len(figures["lines"]))
            remarks["lines"] = f"{mean} a game, with a tetris rate of {figures['tetris_rate']:.1%}"
        return remarks


class TetrisMatch(TetrisScoreboard, Match):
    """Games of Tetris that a backend plays."""

    @property
    def advice(self) -> str:
        """Return what would be quicker."""
        if self.rules.last_line:
            return "Fewer --games or a lower --line-limit would be quicker."
        return "'tetris-ne estimate' gives the mean in a minute, and --max-pieces cuts games short."

    def new_games(self, numbers: Array) -> Array:
        """Return the GAME records of some of its games as they begin."""
        games: Array = new_games(game_keys(self.seed, numbers), self.stop or ENDLESS)[0]
        return games

    def has_ended(self, games: Array) -> Array:
        """Tell which games have died or reached the line limit."""
        return is_over(games, self.rules)

    def guessed_length(self, pool: Pool) -> float:
        """Return the pieces of a game, by splitting until enough have ended."""
        if self.ended >= _GAMES_TO_JUDGE_BY:
            return super().guessed_length(pool)
        return pool.here(lambda _: guessed_length(self.player, self.rules))


def match_that_ends(
    player: Player, rules: Rules, *, count: int, seed: int, stop: int | None, backend: str
) -> TetrisMatch:
    """Return games that have not begun, which are cut short if they would never end."""
    if stop is None and is_endless(player, rules):
        stop = _MOVES_OF_ENDLESS_GAMES // rules.moves_per_piece // count + 1
        logging.getLogger("tetris_ne").warning(
            f"at {rules} this player's games are practically endless. Each stops after "
            f"{stop:,} pieces, unless --max-pieces is given, so the mean is a lower bound"
        )
    plays = backend_of(player, backend)
    return TetrisMatch(player, rules, count=count, seed=seed, stop=stop, backend=plays)
