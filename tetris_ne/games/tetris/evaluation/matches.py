"""Whole games of Tetris: their lines and tetrises, and a file with those still under way."""

import logging
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field
from typing import Any, ClassVar

import numpy as np

from tetris_ne.errors import InputError
from tetris_ne.evaluation.evaluate import Evaluation
from tetris_ne.evaluation.match_file import MatchFile
from tetris_ne.evaluation.matches import Match, Scoreboard
from tetris_ne.games.tetris.evaluation.trials import guessed_lines, is_endless
from tetris_ne.games.tetris.play.backends import Player, backend_of
from tetris_ne.games.tetris.play.board_values import BoardValues
from tetris_ne.games.tetris.play.stretches import Stretches
from tetris_ne.games.tetris.rules.pieces import NO_PIECE
from tetris_ne.games.tetris.rules.records import GAME, MEMORY, new_games
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.scorings import TETRIS, plain_points
from tetris_ne.games.tetris.rules.speeds import POINTS_AT
from tetris_ne.games.tetris.rules.turn import is_over
from tetris_ne.support.arrays import Array
from tetris_ne.support.pool import Pool
from tetris_ne.support.seeds import ENDLESS, game_keys
from tetris_ne.support.words import rounded

# Under easy rules, games of more than hours each are cut short, so that all take a minute.
_MOVES_OF_ENDLESS_GAMES = 100_000_000
_GAMES_TO_JUDGE_BY = 20
_FIELDS = GAME.names or ()
_OF_A_SCORING = ("points", "tetrises")


@dataclass(frozen=True, kw_only=True, repr=False)
class TetrisEvaluation(Evaluation):
    """A summary of games of Tetris."""

    lines: list[int] = field(repr=False)  # of each game
    tetris_rate: float | None = None  # under a scoring: the share of lines cleared four at a time
    finished: int | None = None  # how many reached the line limit, if there is one
    # Under gravity: the mean points once so many lines are cleared, or at an earlier end.
    points_at: dict[str, float] | None = None

    @property
    def scores(self) -> Sequence[float]:
        return self.points or self.lines

    def _unit(self) -> str:
        return "lines" if self.points is None else "points"

    def _cells(self) -> dict[str, str]:
        cells = super()._cells()
        if self.tetris_rate is not None:
            cells["tetris rate"] = f"{self.tetris_rate:.1%}"
        if self.finished is not None:
            cells["finished"] = f"{self.finished:,}"
        return cells

    def _remarks(self, rules: Rules) -> dict[str, str]:
        remarks = {}
        if rules.last_line:
            remarks["limit"] = f"{self.finished:,} finished, at {rules.last_line:,} lines"
        if rules.scoring:
            mean = rounded(sum(self.lines) / self.games)
            remarks["lines"] = f"{mean} a game, with a tetris rate of {self.tetris_rate:.1%}"
        if self.points_at:
            means = (f"{rounded(mean)} at {lines}" for lines, mean in self.points_at.items())
            remarks["points"] = f"{', '.join(means)} lines"
        return remarks


class TetrisScoreboard(Scoreboard):
    """The scores of some games of Tetris."""

    rules: Rules
    tallied: ClassVar[tuple[str, ...]] = ("lines", "tetrises", *POINTS_AT)

    def evaluation(self, count: int, **shared: Any) -> Evaluation:
        lines = self.tallies["lines"][:count]
        if self.rules.scoring:
            tetrises = int(self.tallies["tetrises"][:count].sum())
            shared["points"] = list(map(plain_points, self.points[:count].tolist()))
            shared["tetris_rate"] = TETRIS * tetrises / max(int(lines.sum()), 1)
        if self.rules.taps:
            shared["points_at"] = {
                str(lines): float(self.tallies[name][:count].mean())
                for name, lines in POINTS_AT.items()
            }
        if self.rules.last_line:
            shared["finished"] = int((lines >= self.rules.last_line).sum())
        return TetrisEvaluation(lines=lines.tolist(), **shared)


class TetrisMatch(TetrisScoreboard, Match):
    """Games of Tetris that a backend plays."""

    @staticmethod
    def new_games(keys: Array, stop: int) -> Array:
        games: Array = new_games(keys, stop)[0]
        return games

    def has_ended(self, games: Array) -> Array:
        """Tell which games have died or reached the line limit."""
        return is_over(games, self.rules)

    def guessed_length(self, pool: Pool) -> float:
        """Return the pieces of a game, by splitting until enough have ended."""
        if self.ended >= _GAMES_TO_JUDGE_BY:
            return super().guessed_length(pool)
        return (
            pool.here(lambda _: guessed_lines(self.player, self.rules)) * self.rules.pieces_per_line
        )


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


class TetrisMatchFile(MatchFile):
    """The file of a match of Tetris."""

    _match: TetrisMatch

    def _is_saved(self, name: str) -> bool:
        rules = self._match.rules
        return bool(rules.taps if name in POINTS_AT else rules.scoring or name not in _OF_A_SCORING)

    def _numbers_of_the_player(self) -> Any:
        player = self._match.player
        if isinstance(player, BoardValues):
            return None  # they follow from the rules
        if isinstance(player, Stretches):
            return player.numbers()
        return player.tolist() if isinstance(player, np.ndarray) else astuple(player)

    def _rules(self) -> dict[str, Any]:
        rules = self._match.rules
        return vars(rules) | {"line_limit": rules.last_line}

    def _under_way(self) -> dict[int, Any]:
        names = list(filter(self._is_saved, _FIELDS))
        return {
            int(number): {name: game[name].tolist() for name in names}
            for numbers, games in self._match.under_way.values()
            for number, game in zip(numbers, games, strict=True)
        }

    def _take_up_arrays(self, saved: dict[str, Any]) -> None:
        super()._take_up_arrays(saved)
        if not self._match.rules.scoring:
            self._match.points[:] = self._match.tallies["lines"]

    def _games_under_way(self, saved: dict[str, Any], numbers: Array) -> Array:
        blank = {} if self._match.rules.taps else dict.fromkeys(POINTS_AT, 0)
        under_way = [saved["under_way"][str(number)] | blank for number in numbers]
        if not self._match.rules.scoring:
            under_way = [game | {"points": game["lines"], "tetrises": 0} for game in under_way]
        games = np.array([tuple(game[name] for name in _FIELDS) for game in under_way], GAME)
        self._check_under_way(numbers, games)
        return games

    def _check_under_way(self, numbers: Array, games: Array) -> None:
        """The kernel trusts its records, and would read out of bounds on a wrong one."""
        match = self._match
        is_sound = games["key"] == game_keys(match.seed, numbers)
        is_sound &= games["stop"] == (match.stop or ENDLESS)
        is_sound &= (games["drawn"] >= 0) & (games["lines"] >= 0) & (games["deaths"] == 0)
        is_sound &= (games["points"] >= 0) & (games["tetrises"] >= 0)
        for name, remembered in MEMORY.items():
            is_sound &= remembered.can_hold(games[name], match.rules)
        is_sound &= (games["can_swap"] == 1) | (games["held"] != NO_PIECE)
        is_sound &= (games["rows"] < match.rules.full_row).all(axis=1)
        is_sound &= ~games["rows"][:, match.rules.height :].any(axis=1)
        if not is_sound.all():
            raise InputError(
                f"game {numbers[is_sound.argmin()]} is not one that could be under way"
            )
