"""A score good to about 5%, in a limited time, by whichever way gets there sooner."""

import contextlib
import math
import time
from dataclasses import dataclass

from tetris_ne.display.words import interval_or_bound, rounded
from tetris_ne.method.evaluation.evaluate import summarise
from tetris_ne.method.evaluation.matches import Match, TimeUpError
from tetris_ne.method.evaluation.statistics import Interval
from tetris_ne.tetris.engine.backend import Backend, Player
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.workers.pool import OnProgress, Pool

PRECISION = 0.05
SECONDS = 30
# Scores are close to exponential, so that precision takes a little over (1.96 / 0.05)² games.
_GAMES = 2000
# From about this length of a game, splitting needs fewer pieces for the same precision.
LONG_GAME_PIECES = 2500


@dataclass(frozen=True)
class FreshScore:
    """A player's mean score per game on pieces that it has not met."""

    mean: float
    ci95: Interval  # without an upper end if games were cut short
    games: int  # 0 for an estimate by splitting
    pieces: int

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


def fresh_score(
    pool: Pool,
    player: Player,
    rules: Rules,
    backend: type[Backend],
    *,
    seed: int,
    expected_lines: float,
    max_pieces: int | None,
    on_progress: OnProgress,
) -> FreshScore:
    """Score a player by whole games if they have a limit or are short, and else by splitting."""
    game_pieces = min(expected_lines * rules.pieces_per_line, max_pieces or math.inf)
    if rules.last_line or game_pieces <= LONG_GAME_PIECES:
        match = Match(player, rules, count=_GAMES, seed=seed, stop=max_pieces, backend=backend)
        _play_until_time_is_up(match, pool, on_progress)
        if played := summarise(match):
            return FreshScore(played.mean, played.ci95, played.games, played.pieces)
    from tetris_ne.tetris.evaluation.estimate import estimate_mean  # loads Numba

    found = estimate_mean(
        pool,
        player,
        rules,
        seed=seed,
        seconds=SECONDS,
        on_seconds=lambda seconds: on_progress(seconds / SECONDS),
        precision=PRECISION,
    )
    return FreshScore(found.mean, found.ci95, games=0, pieces=found.pieces)


def _play_until_time_is_up(match: Match, pool: Pool, on_progress: OnProgress) -> None:
    deadline = time.monotonic() + SECONDS

    def watch_the_clock(match: Match) -> None:
        on_progress(match.ended / _GAMES)
        # No estimate can stand in for games that end at a line limit.
        must_go_on = match.rules.last_line and not match.over[0]
        if time.monotonic() > deadline and not must_go_on:
            raise TimeUpError

    with contextlib.suppress(TimeUpError):
        match.play(pool, watch_the_clock)
