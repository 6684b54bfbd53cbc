"""Whole games, and what they say about a player."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from tetris_ne import defaults
from tetris_ne.display import words
from tetris_ne.display.tables import Table
from tetris_ne.errors import whole_number
from tetris_ne.method.evaluation.matches import Match, Scoreboard
from tetris_ne.method.evaluation.statistics import Interval, mean_interval
from tetris_ne.method.games import game_of
from tetris_ne.method.interface import Rules
from tetris_ne.seeds import checked_seed

MAX_GAMES = 10_000_000
MAX_PIECES = 10**18
# An attribute of a result, and no field, since every field is public.
_HIGHLIGHTS = "_highlights"


@dataclass(frozen=True)
class Evaluation:
    """A summary of whole games, as `evaluate` returns it.

    Attributes:
        games: How many were played.
        mean: Their mean score: in lines, or with a `scoring` and in 2048 in points.
        ci95: Its 95% interval.
        median: Their median score.
        lines: The lines of each, or None in 2048.
        pieces: How many were placed in all. In 2048, the moves.
        truncated: How many games were cut short. If any was, `mean` is a lower bound, and `ci95`
            has no end.
        seconds: How long they took.
        illegal: How many a function ended by an illegal action.
        points: The points of each, or None if the score is the lines.
        tetris_rate: The share of the lines that were cleared four at a time, under a `scoring`.
        finished: How many reached the line limit, or None without one.
        reached: In 2048, the share of the games that reached each tile.

    Example:
        >>> evaluate("seed", games=2, max_pieces=100).truncated
        2
    """

    games: int
    mean: float
    ci95: Interval
    median: float
    lines: list[int] | None = field(repr=False)
    pieces: int
    truncated: int
    seconds: float
    illegal: int = 0
    points: list[float] | None = field(default=None, repr=False)
    tetris_rate: float | None = None
    finished: int | None = None
    reached: dict[int, float] | None = field(default=None, repr=False)

    def __repr__(self) -> str:
        shown = {each.name for each in fields(self) if each.repr}
        keys = (f"{name}={value!r}" for name, value in keys_of(self).items() if name in shown)
        return f"Evaluation({', '.join(keys)})"

    @property
    def median_in_words(self) -> str:
        """Return the median as it is shown. Once half the games are cut short, it is a bound."""
        is_bound = 2 * self.truncated >= self.games
        return f"at least {words.rounded(self.median)}" if is_bound else words.rounded(self.median)

    def _repr_html_(self) -> str:
        cells = {
            "games": f"{self.games:,}",
            f"mean {'lines' if self.points is None else 'points'}": words.rounded(self.mean),
            "95% interval": words.interval_or_bound(self.ci95),
            "median": self.median_in_words,
        }
        cells |= highlights_of(self)
        notes = []
        if self.truncated:
            notes.append(f"Games cut short: {self.truncated:,}.")
        if self.illegal:
            notes.append(f"Games ended by an illegal action: {self.illegal:,}.")
        return Table(list(cells), [list(cells.values())], notes, numeric=list(cells)).html()


def scores_of(result: Evaluation) -> Sequence[float]:
    """Return each game's points, or where there are none its lines."""
    return result.points or result.lines or []


def keys_of(result: Evaluation) -> dict[str, Any]:
    """Return a result as JSON has it, without the figures that its game lacks."""
    public = {name: value for name, value in vars(result).items() if not name.startswith("_")}
    return {name: value for name, value in public.items() if value is not None}


def highlights_of(result: Evaluation) -> dict[str, str]:
    """Return the game's own figures that a table shows, as text by their headings."""
    return dict(getattr(result, _HIGHLIGHTS, {}))


def checked_games(games: int, seed: int, max_pieces: int | None) -> tuple[int, int, int | None]:
    """Return the number of games, their seed and their cap as a user asked for them, or raise."""
    games = whole_number("games", games, 1, MAX_GAMES)
    if max_pieces is not None:
        max_pieces = whole_number("max-pieces", max_pieces, 1, MAX_PIECES)
    return games, checked_seed(seed), max_pieces


def new_match(
    player: Any,
    rules: Rules,
    *,
    games: int,
    seed: int,
    max_pieces: int | None,
    backend: str = defaults.BACKEND,
) -> Match:
    """Check what a user asked for, and return a match that has not begun."""
    games, seed, max_pieces = checked_games(games, seed, max_pieces)
    arena = game_of(rules).arena
    return arena.match(player, rules, count=games, seed=seed, stop=max_pieces, backend=backend)


def summarise(match: Scoreboard) -> Evaluation | None:
    """Summarise the games before the first one under way. Later ones ended by being short."""
    count = len(match.over) if match.over.all() else int(match.over.argmin())
    if not count:
        return None
    scores = match.points[:count]
    truncated = int(match.truncated[:count].sum())
    low, high = mean_interval(scores, game_of(match.rules).arena.limit(match.rules))
    figures = match.figures(count)
    result = Evaluation(
        games=count,
        mean=float(scores.mean()),
        ci95=(low, math.inf if truncated else high),
        median=float(np.median(scores)),
        pieces=int(match.pieces[:count].sum()),
        truncated=truncated,
        seconds=match.seconds,
        illegal=match.illegal,
        **({"lines": None} | figures),
    )
    object.__setattr__(result, _HIGHLIGHTS, match.highlights(figures))
    return result
