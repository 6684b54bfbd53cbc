"""A score on games that neither trained nor chose a player, in a limited time."""

import contextlib
import math
import time
from dataclasses import dataclass

from tetris_ne.display.words import interval_or_bound, rounded
from tetris_ne.method.evaluation.evaluate import Evaluation, scores_of, summarise
from tetris_ne.method.evaluation.matches import Match, TimeUpError
from tetris_ne.method.evaluation.statistics import Interval, capped, mean_interval
from tetris_ne.method.games import game_of
from tetris_ne.method.interface import Rules
from tetris_ne.workers.pool import OnProgress, Pool

SECONDS = 30
# Scores are at worst close to exponential, so 5% takes a little over (1.96 / 0.05)² games.
USUAL_GAMES = 2000


@dataclass(frozen=True)
class FreshScore:
    """A player's mean score per game on pieces that it has not met."""

    mean: float
    ci95: Interval  # without an upper end if games were cut short
    games: int  # 0 for an estimate by splitting
    pieces: int

    @classmethod
    def of(cls, played: Evaluation, rules: Rules) -> "FreshScore":
        """Return the score of some whole games, without what they scored past their goal."""
        limit = game_of(rules).arena.limit(rules)
        scores = capped(scores_of(played), limit)
        low, high = capped(mean_interval(scores, limit), limit).tolist()
        interval = low, math.inf if played.truncated else high
        return cls(float(scores.mean()), interval, played.games, played.pieces)

    @classmethod
    def restored(cls, mean: float, ci95: list[float], games: int, pieces: int) -> "FreshScore":
        """Return a score from its fields as JSON holds them, with null for no end."""
        low, high = ci95
        interval = float(low), math.inf if high is None else float(high)
        return cls(float(mean), interval, int(games), int(pieces))

    @property
    def is_lower_bound(self) -> bool:
        """Tell whether games were cut short, or too few came near their end."""
        return self.ci95[1] == math.inf

    def __str__(self) -> str:
        basis = f"estimated by splitting from {self.pieces:,} pieces"
        basis = f"{self.games:,} games" if self.games else basis
        return f"{rounded(self.mean):>9}  ({interval_or_bound(self.ci95)}; {basis})"

    def is_above(self, other: "FreshScore") -> bool:
        """Return whether this score is higher than another by more than chance, at 95%."""
        own_margin = self.mean - self.ci95[0]
        others_margin = other.ci95[1] - other.mean
        return self.mean - other.mean > math.hypot(own_margin, others_margin)


def score_in_time(match: Match, pool: Pool, on_progress: OnProgress) -> FreshScore | None:
    """Play as much of a match as the time allows.

    Where no estimate can stand in for it, the first game is played to its end in any case.
    """
    deadline = time.monotonic() + SECONDS

    def watch_the_clock(match: Match) -> None:
        on_progress(match.ended / len(match.over))
        may_stop = match.over[0] or match.rules.has_an_estimate
        if time.monotonic() > deadline and may_stop:
            raise TimeUpError

    with contextlib.suppress(TimeUpError):
        match.play(pool, watch_the_clock)
    played = summarise(match)
    return FreshScore.of(played, match.rules) if played else None
