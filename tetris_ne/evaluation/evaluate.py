"""What whole games say about a player."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from tetris_ne.errors import whole_number
from tetris_ne.evaluation.statistics import Interval
from tetris_ne.support import words
from tetris_ne.support.seeds import checked_seed
from tetris_ne.support.tables import Table

MAX_GAMES = 10_000_000
MAX_PIECES = 10**18


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """A summary of whole games, as `evaluate` returns it. Each game adds figures of its own.

    Attributes:
        games: How many were played.
        mean: Their mean score.
        ci95: Its 95% interval.
        median: Their median score.
        pieces: How many moves were made in all.
        truncated: How many games were cut short. If any was, `mean` is a lower bound, and `ci95`
            has no end.
        seconds: How long they took.
        illegal: How many a function ended by an illegal action.
        points: The points of each, or None if the game is not for points.

    Example:
        >>> evaluate("seed", games=2, max_pieces=100).truncated
        2
    """

    games: int
    mean: float
    ci95: Interval
    median: float
    pieces: int
    truncated: int
    seconds: float
    illegal: int = 0
    points: list[float] | None = field(default=None, repr=False)

    @property
    def scores(self) -> Sequence[float]:
        """Return the score of each game."""
        return self.points or []

    def __repr__(self) -> str:
        shown = {each.name for each in fields(self) if each.repr}
        keys = (f"{name}={value!r}" for name, value in keys_of(self).items() if name in shown)
        return f"Evaluation({', '.join(keys)})"

    def _cells(self) -> dict[str, str]:
        """Return it as a row of a table, by the headings."""
        median = words.rounded(self.median)
        return {
            "games": f"{self.games:,}",
            f"mean {self._unit()}": words.rounded(self.mean),
            "95% interval": words.interval_or_bound(self.ci95),
            "median": f"at least {median}" if 2 * self.truncated >= self.games else median,
        }

    def _unit(self) -> str:
        return "points"

    def _remarks(self, rules: Any) -> dict[str, str]:
        """Return the game's own figures in words, each under a short heading."""
        return {}

    def _repr_html_(self) -> str:
        cells = self._cells()
        notes = []
        if self.truncated:
            notes.append(f"Games cut short: {self.truncated:,}.")
        if self.illegal:
            notes.append(f"Games ended by an illegal action: {self.illegal:,}.")
        return Table(list(cells), [list(cells.values())], notes, numeric=list(cells)).html()


def keys_of(result: Evaluation) -> dict[str, Any]:
    """Return a result as JSON has it, without the figures that its game lacks."""
    return {name: value for name, value in vars(result).items() if value is not None}


def checked_games(games: int, seed: int, max_pieces: int | None) -> dict[str, Any]:
    """Return the `count`, `seed` and `stop` of the match that a user asked for, or raise."""
    count = whole_number("games", games, 1, MAX_GAMES)
    if max_pieces is not None:
        max_pieces = whole_number("max-pieces", max_pieces, 1, MAX_PIECES)
    return {"count": count, "seed": checked_seed(seed), "stop": max_pieces}
