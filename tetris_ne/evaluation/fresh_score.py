"""A score good to about 5%, in a limited time, by whichever way gets there sooner."""

import contextlib
import math
import time
from dataclasses import dataclass

from tetris_ne.engine.backend import Backend, Player
from tetris_ne.engine.workers.pool import OnProgress, Pool
from tetris_ne.evaluation.evaluate import summarise
from tetris_ne.evaluation.matches import Match, TimeUpError
from tetris_ne.evaluation.statistics import Interval
from tetris_ne.game.games import PIECES_PER_LINE
from tetris_ne.game.rules import Rules

PRECISION = 0.05
SECONDS = 30
# Scores are close to exponential, so that precision takes a little over (1.96 / 0.05)² games.
_GAMES = 2000
# From about this length of a game, splitting needs fewer pieces for the same precision.
LONG_GAME_PIECES = 2500


@dataclass(frozen=True)
class FreshScore:
    mean: float
    ci95: Interval  # without an upper end if games were cut short
    games: int  # 0 for an estimate by splitting
    pieces: int

    @property
    def is_lower_bound(self) -> bool:
        """Whether games were cut short, or too few came near their end."""
        return self.ci95[1] == math.inf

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
    seed: int,
    expected_lines: float,
    max_pieces: int | None,
    on_progress: OnProgress,
) -> FreshScore:
    if min(expected_lines * PIECES_PER_LINE, max_pieces or math.inf) <= LONG_GAME_PIECES:
        match, start = Match(player, rules, _GAMES, seed, max_pieces, backend), time.monotonic()

        def watch_the_clock(match: Match) -> None:
            on_progress(match.finished / _GAMES)
            if time.monotonic() - start > SECONDS:
                raise TimeUpError

        with contextlib.suppress(TimeUpError):
            match.play(pool, watch_the_clock)
        if played := summarise(match):
            return FreshScore(played.mean, played.ci95, played.games, played.pieces)
    from tetris_ne.evaluation.estimate import estimate_mean  # loads Numba

    found = estimate_mean(
        pool, player, rules, backend, seed, SECONDS, lambda s: on_progress(s / SECONDS), PRECISION
    )
    return FreshScore(found.mean, found.ci95, 0, found.pieces)
