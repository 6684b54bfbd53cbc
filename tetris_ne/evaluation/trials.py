"""A trial measures networks by play. Candidates, validations and test scores all come from one.

Networks that get the same seed play the same games.
"""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np

from tetris_ne.evaluation.statistics import Interval, capped, mean_interval, residuals_of_parts
from tetris_ne.game import game_of
from tetris_ne.networks.genome import Backend
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves, OnProgress, Pool
from tetris_ne.support.seeds import ENDLESS, game_keys
from tetris_ne.support.words import interval_or_bound, rounded

# Scores are at worst close to exponential, so these give a mean to 6%.
USUAL_GAMES = 1000
# A play-off is this many times as long as a validation, which halves the noise.
PLAY_OFF_LENGTH = 4
# What a player did in a trial. The end of any whole game counts as a death, and also as `survived`
# if it was none.
TALLY = np.dtype([("score", float), ("deaths", float), ("moves", np.int64), ("survived", np.int64)])
_MOST_PARTS = 100  # of the games, whose residuals are kept
# More players than this in a task would leave workers idle.
_MOST_PLAYERS_PER_TASK = 32


@dataclass(frozen=True)
class Score:
    """A player's mean score per game."""

    mean: float
    ci95: Interval  # without an upper end if games were cut short
    games: int  # 0 for an estimate by splitting
    pieces: int  # its moves, as files call them
    # [part of the games], as `residuals_of_parts` gives them.
    residuals: Floats = field(default_factory=lambda: np.zeros(0), compare=False, repr=False)

    def keys(self) -> dict[str, Any]:
        """Return it as files hold it."""
        return {name: value for name, value in vars(self).items() if name != "residuals"}

    @classmethod
    def restored(cls, mean: float, ci95: list[float], games: int, pieces: int) -> "Score":
        """Return a score from its `keys` as JSON holds them, with null for no end."""
        low, high = ci95
        interval = float(low), math.inf if high is None else float(high)
        return cls(float(mean), interval, int(games), int(pieces))

    @property
    def is_lower_bound(self) -> bool:
        """Tell whether games were cut short, or too few came near their end."""
        return self.ci95[1] == math.inf

    def quoted(self) -> "Score":
        """Return it for a reader. The mean of a player that never died only serves to rank it."""
        return replace(self, mean=self.ci95[0]) if self.is_lower_bound and not self.games else self

    def less(self, other: "Score") -> Interval:
        """Return the 95% interval of this mean less another."""
        below = math.hypot(self.mean - self.ci95[0], other.ci95[1] - other.mean)
        above = math.hypot(self.ci95[1] - self.mean, other.mean - other.ci95[0])
        return self.mean - other.mean - below, self.mean - other.mean + above

    def __str__(self) -> str:
        basis = f"estimated by splitting from {self.pieces:,} moves"
        basis = f"{self.games:,} games" if self.games else basis
        return f"{rounded(self.mean):>9}  ({interval_or_bound(self.ci95)}; {basis})"


@dataclass(frozen=True)
class Ranking:
    """How the candidates of a generation did."""

    fitness: Floats  # [candidate], as the optimiser is told
    shown: Floats  # [candidate], as the history has them
    moves: int
    is_too_easy: bool = False  # only a death could tell them apart, and none died


@dataclass(frozen=True)
class Trial:
    """Some whole games. A game may have a subclass that plays a `budget` of moves instead."""

    rules: Any
    backend: type[Backend]
    _: KW_ONLY
    games: int | None = None
    max_moves: int | None = None  # of each of those games
    budget: int | None = None

    def score(self, genes: Floats, seed: int, pool: Pool, on_progress: OnProgress) -> Score:
        """Return one network's score, with its games spread over the pool."""
        count = self.games or USUAL_GAMES
        match = game_of(self.rules).match(
            genes, self.rules, count=count, seed=seed, stop=self.max_moves, backend=self.backend
        )
        match.play(pool, lambda _: on_progress(match.ended / count))
        limit = self.rules.limit
        scores = capped(match.points, limit)
        low, high = capped(mean_interval(scores, limit), limit).tolist()
        parts = np.arange(count) * min(count, _MOST_PARTS) // count
        return Score(
            mean=float(scores.mean()),
            ci95=(low, math.inf if match.truncated.any() else high),
            games=count,
            pieces=match.total_moves,
            residuals=residuals_of_parts(np.bincount(parts, weights=scores), np.bincount(parts)),
        )

    def longer(self, expected: float) -> Self:
        """Return the trial of a play-off between players of about the `expected` score."""
        return replace(self, games=PLAY_OFF_LENGTH * (self.games or USUAL_GAMES))

    def rank(
        self, players: Sequence[Any], seed: int, pool: Pool, on_progress: OnProgress
    ) -> Ranking:
        """Return the fitness of many players, which are spread over the pool."""
        size = min(self.backend.batch, _MOST_PLAYERS_PER_TASK)
        groups = [players[start : start + size] for start in range(0, len(players), size)]
        tasks = [partial(self.tallies, group, seed) for group in groups]
        moves = len(players) * (self.budget or 0)
        return self.ranking(np.concatenate(pool.map(tasks, on_progress, moves)))

    def tallies(self, players: Sequence[Any], seed: int, on_moves: OnMoves) -> Array:
        """Return a TALLY for each player, from play on this thread."""
        keys = game_keys(seed, np.arange(self.games or 1))
        games = game_of(self.rules).match.new_games(keys, self.max_moves or ENDLESS)
        games = np.tile(games, (len(players), 1))
        self.backend(players).advance(games, self.rules, on_moves)
        tallies = np.zeros(len(players), TALLY)
        tallies["score"] = capped(games["points"], self.rules.limit).sum(axis=1)
        tallies["deaths"] = len(keys)
        tallies["moves"] = games["drawn"].sum(axis=1)
        tallies["survived"] = (games["deaths"] == 0).sum(axis=1)
        return tallies

    def ranking(self, tallies: Array) -> Ranking:
        """Return what some TALLY records say of their players."""
        means = tallies["score"] / tallies["deaths"]
        return Ranking(means, means, int(tallies["moves"].sum()))
