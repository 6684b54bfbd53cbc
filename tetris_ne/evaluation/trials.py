"""Measures players by a piece budget, by whole games or by splitting."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import Backend, OnPieces, Player
from tetris_ne.engine.workers.pool import OnProgress, Pool, unwatched
from tetris_ne.evaluation.statistics import Interval, mean_interval, rate_interval, ratio_interval
from tetris_ne.game.games import ENDLESS, new_games
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import game_keys, private_seed

# What a player did in a trial. A game that is cut short counts as a death, and as `truncated`.
TALLY = np.dtype(
    [("lines", float), ("deaths", float), ("pieces", np.int64), ("truncated", np.int64)]
)
# A long trial is cut into this many parts whatever the workers, so that results do not vary.
PARTS = 16
# Less than this, and splitting's ensemble would hardly have settled.
MIN_SPLITTING_BUDGET = 20_000
# A part starts on an empty board, which flatters a player for its first few dozen pieces.
_MIN_BUDGET_OF_A_PART = 2_000
_ENSEMBLE_SIZES = (100, 1000)
# More players than this in a task would leave workers idle.
_MOST_PLAYERS_PER_TASK = 32


@dataclass(frozen=True)
class Trial:
    rules: Rules
    budget: int | None = None
    games: int | None = None
    max_pieces: int | None = None
    splitting: bool = False

    def score(self, tally: Array) -> Floats:
        """Lines per game, for each TALLY."""
        # No death at all ranks above one.
        deaths = np.maximum(tally["deaths"], 1e-30 if self.splitting else 0.5)
        score: Floats = tally["lines"] / deaths
        return score

    def interval(self, parts: Array) -> Interval:
        """Return the 95% interval of a player's score, from a TALLY for each independent part.

        It has no upper end if the player never died, or if any game was cut short.
        """
        lines, deaths = parts["lines"], parts["deaths"]
        # A part of several games is a replica: taken for one game, it would widen the interval.
        are_replicas = self.splitting or (self.games or 0) > len(parts)
        if are_replicas and deaths.any():
            low, high = ratio_interval(lines, deaths)
        elif self.games:
            low, high = mean_interval(self.score(parts))
        else:
            low, high = rate_interval(lines.sum(), deaths.sum())
        return low, math.inf if parts["truncated"].any() else high


def run_trial(
    players: Sequence[Player], trial: Trial, seed: int, backend: type[Backend], on_pieces: OnPieces
) -> Array:
    """A TALLY for each player. All get the same pieces."""
    if trial.splitting:
        return _split(backend(players), len(players), trial, seed, on_pieces)
    stop = trial.budget or trial.max_pieces or ENDLESS
    games = new_games(game_keys(seed, np.arange(trial.games or 1)), stop, len(players))
    backend(players).advance(games, trial.rules, trial.games is None, on_pieces)
    tally = np.zeros(len(players), TALLY)
    tally["lines"] = games["lines"].sum(axis=1)
    tally["deaths"] = trial.games or games["deaths"].sum(axis=1)
    tally["pieces"] = games["drawn"].sum(axis=1)
    if trial.games:
        tally["truncated"] = (games["deaths"] == 0).sum(axis=1)
    return tally


def _split(backend: Backend, players: int, trial: Trial, seed: int, on_pieces: OnPieces) -> Array:
    from tetris_ne.evaluation.splitting import ROUND, Ensemble, settling_rounds  # loads Numba

    budget, settling = trial.budget or 0, settling_rounds(trial.rules)
    # Sized so that settling takes about a fifth of the budget, and it never takes over a third.
    size = int(np.clip(budget // (5 * settling * ROUND), *_ENSEMBLE_SIZES))
    rounds = math.ceil(budget / (size * ROUND))
    ensemble, tally = Ensemble(players, size, seed), np.zeros(players, TALLY)
    for index in range(rounds):
        lines, deaths = ensemble.play_round(backend, trial.rules, on_pieces)
        if index >= min(settling, rounds // 3):
            tally["lines"] += lines
            tally["deaths"] += deaths
    tally["pieces"] = rounds * size * ROUND
    return tally


def try_population(
    pool: Pool,
    players: Sequence[Player],
    trial: Trial,
    seed: int,
    backend: type[Backend],
    on_progress: OnProgress = unwatched,
) -> Array:
    """A TALLY for each player."""
    size = min(backend.batch, _MOST_PLAYERS_PER_TASK)
    groups = [players[start : start + size] for start in range(0, len(players), size)]
    tasks = [partial(run_trial, group, trial, seed, backend) for group in groups]
    return np.concatenate(pool.map(tasks, on_progress, len(players) * (trial.budget or 0)))


def try_in_parts(
    pool: Pool,
    player: Player,
    trial: Trial,
    seed: int,
    backend: type[Backend],
    on_progress: OnProgress = unwatched,
) -> Array:
    """A TALLY for each independent part of one player's trial."""
    amount = trial.games or trial.budget or 0
    smallest = MIN_SPLITTING_BUDGET if trial.splitting else _MIN_BUDGET_OF_A_PART
    parts = min(max(amount // (1 if trial.games else smallest), 1), PARTS)
    tasks = []
    for index in range(parts):
        share = (amount + index) // parts
        part = replace(trial, games=share) if trial.games else replace(trial, budget=share)
        tasks.append(partial(run_trial, [player], part, private_seed(seed, index), backend))
    return np.concatenate(pool.map(tasks, on_progress, trial.budget or 0))


def total(tallies: Array) -> Array:
    """Return the sum of some TALLY records."""
    return np.array(tuple(tallies[name].sum() for name in TALLY.names or ()), TALLY)


def nobody_died(tallies: Array) -> bool:
    """Return whether some TALLY records have no game that really ended."""
    return not (tallies["deaths"] - tallies["truncated"]).any()
