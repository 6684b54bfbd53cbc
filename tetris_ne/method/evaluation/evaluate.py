"""Whole games, and what they say about a player."""

import logging
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from tetris_ne import defaults
from tetris_ne.display import words
from tetris_ne.display.tables import Table
from tetris_ne.errors import whole_number
from tetris_ne.method.evaluation.matches import Match, Scoreboard
from tetris_ne.method.evaluation.statistics import Interval, interval_of_games
from tetris_ne.seeds import checked_seed
from tetris_ne.tetris.engine.backend import Player
from tetris_ne.tetris.engine.backends import backend_of
from tetris_ne.tetris.evaluation.trials import MIN_SPLITTING_BUDGET, Trial, run_trial
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.game.scorings import TETRIS, plain_points

MAX_GAMES = 10_000_000
MAX_PIECES = 10**18
_GUESSING_MOVES = 600_000
_TIMED_MOVES = 100_000
# Under easy rules, games of more than hours each are cut short, so that all take a minute.
_ENDLESS_MOVES = 1e10
_MOVES_OF_ENDLESS_GAMES = 100_000_000


@dataclass(frozen=True)
class Evaluation:
    """A summary of whole games, as `evaluate` returns it.

    Attributes:
        games: How many were played.
        mean: Their mean score: in lines, or with a `scoring` in points.
        ci95: Its 95% interval.
        median: Their median score.
        lines: The lines of each.
        pieces: How many were placed in all.
        truncated: How many games were cut short. If any was, `mean` is a lower bound, and `ci95`
            has no end.
        seconds: How long they took.
        illegal: How many a function ended by an illegal action.
        points: The points of each, or None without a `scoring`.
        tetris_rate: The share of the lines that were cleared four at a time, or None likewise.
        finished: How many reached the line limit, or None without one.

    Example:
        >>> evaluate("seed", games=2, max_pieces=100).truncated
        2
    """

    games: int
    mean: float
    ci95: Interval
    median: float
    lines: list[int] = field(repr=False)
    pieces: int
    truncated: int
    seconds: float
    illegal: int = 0
    points: list[float] | None = field(default=None, repr=False)
    tetris_rate: float | None = None
    finished: int | None = None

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
        cells |= cells_of_the_limit(self)
        notes = []
        if self.truncated:
            notes.append(f"Games cut short: {self.truncated:,}.")
        if self.illegal:
            notes.append(f"Games ended by an illegal action: {self.illegal:,}.")
        return Table(list(cells), [list(cells.values())], notes, numeric=list(cells)).html()


def scores_of(result: Evaluation) -> Sequence[float]:
    """Return each game's points, or without a scoring its lines."""
    return result.lines if result.points is None else result.points


def keys_of(result: Evaluation) -> dict[str, Any]:
    """Return a result as JSON has it, without the figures that its game lacks."""
    return {name: value for name, value in vars(result).items() if value is not None}


def cells_of_the_limit(result: Evaluation) -> dict[str, str]:
    """Return the figures that a scoring or a line limit adds, as text by their headings."""
    cells = {}
    if result.tetris_rate is not None:
        cells["tetris rate"] = f"{result.tetris_rate:.1%}"
    if result.finished is not None:
        cells["finished"] = f"{result.finished:,}"
    return cells


def guessed_length(player: Player, rules: Rules) -> float:
    """Return the pieces of a game, very roughly, from a second or two of splitting."""
    budget = max(_GUESSING_MOVES // rules.moves_per_piece, 3 * MIN_SPLITTING_BUDGET)
    trial = Trial(rules, budget=budget, splitting=True)
    backend = backend_of(player)
    tally = run_trial([player], trial, seed=0, backend=backend, on_pieces=lambda _: None)
    lines = min(float(trial.score(tally)[0]), rules.last_line or math.inf)
    return lines * rules.pieces_per_line


def guessed_pace(player: Player, rules: Rules) -> float:
    """Return the pieces that one core plays in a second, roughly."""
    backend = backend_of(player)
    budget = _TIMED_MOVES // rules.moves_per_piece
    for pieces in (1, budget):  # the first may compile
        start = time.perf_counter()
        run_trial([player], Trial(rules, budget=pieces), 0, backend, on_pieces=lambda _: None)
    return budget / (time.perf_counter() - start)


def is_endless(player: Player, rules: Rules) -> bool:
    """Return whether the rules are so easy that each of the player's games would take hours."""
    if not rules.may_be_endless:
        return False
    return guessed_length(player, rules) * rules.moves_per_piece > _ENDLESS_MOVES


def checked_games(games: int, seed: int, max_pieces: int | None) -> tuple[int, int, int | None]:
    """Return the number of games, their seed and their cap as a user asked for them, or raise."""
    games = whole_number("games", games, 1, MAX_GAMES)
    if max_pieces is not None:
        max_pieces = whole_number("max-pieces", max_pieces, 1, MAX_PIECES)
    return games, checked_seed(seed), max_pieces


def new_match(
    player: Player,
    rules: Rules,
    *,
    games: int,
    seed: int,
    max_pieces: int | None,
    backend: str = defaults.BACKEND,
) -> Match:
    """Check what a user asked for, and return a match that has not begun."""
    games, seed, max_pieces = checked_games(games, seed, max_pieces)
    if max_pieces is None and is_endless(player, rules):
        max_pieces = _MOVES_OF_ENDLESS_GAMES // rules.moves_per_piece // games + 1
        logging.getLogger("tetris_ne").warning(
            f"at {rules} this player's games are practically endless. Each stops after "
            f"{max_pieces:,} pieces, unless --max-pieces is given, so the mean is a lower bound"
        )
    return Match(
        player, rules, count=games, seed=seed, stop=max_pieces, backend=backend_of(player, backend)
    )


def summarise(match: Scoreboard) -> Evaluation | None:
    """Summarise the games before the first one under way. Later ones ended by being short."""
    count = len(match.over) if match.over.all() else int(match.over.argmin())
    if not count:
        return None
    rules = match.rules
    lines = match.lines[:count]
    scores = match.points[:count]
    truncated = int(match.truncated[:count].sum())
    low, high = interval_of_games(scores, rules)
    tetris_rate = TETRIS * int(match.tetrises[:count].sum()) / max(int(lines.sum()), 1)
    return Evaluation(
        games=count,
        mean=float(scores.mean()),
        ci95=(low, math.inf if truncated else high),
        median=float(np.median(scores)),
        lines=lines.tolist(),
        pieces=int(match.pieces[:count].sum()),
        truncated=truncated,
        seconds=match.seconds,
        illegal=match.illegal,
        points=list(map(plain_points, scores.tolist())) if rules.scoring else None,
        tetris_rate=tetris_rate if rules.scoring else None,
        finished=int((lines >= rules.last_line).sum()) if rules.last_line else None,
    )
