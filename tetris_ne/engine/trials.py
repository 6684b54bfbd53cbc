"""Measures players by a piece budget, by whole games or by splitting."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.games import ENDLESS, Backend, Player, Pulse, backend_class, new_games
from tetris_ne.engine.pool import Pool
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import game_keys, private_seed

TALLY = np.dtype([("lines", float), ("deaths", float), ("pieces", np.int64)])
# A long trial is cut into this many parts whatever the workers, so that results do not vary.
PARTS = 16
_TENSORFLOW_BATCH = 32


@dataclass(frozen=True)
class Trial:
    rules: Rules
    budget: int | None = None
    games: int | None = None
    max_pieces: int | None = None
    splitting: bool = False

    def score(self, tally: Array) -> Floats:
        """Lines per game."""
        if self.splitting:
            deaths = np.maximum(tally["deaths"], 1e-30)
        else:
            deaths = np.maximum(tally["deaths"], 0.5)  # no death at all ranks above one
        score: Floats = tally["lines"] / deaths
        return score


def run_trial(players: Sequence[Player], trial: Trial, seed: int, name: str, pulse: Pulse) -> Array:
    """A TALLY for each player. All get the same pieces."""
    backend = backend_class(name)(players)
    if trial.splitting:
        return _split(backend, len(players), trial, seed, pulse)
    stop = trial.budget or trial.max_pieces or ENDLESS
    games = new_games(game_keys(seed, np.arange(trial.games or 1)), stop, len(players))
    backend.advance(games, trial.rules, trial.games is None, pulse)
    tally = np.zeros(len(players), TALLY)
    tally["lines"] = games["lines"].sum(axis=1)
    tally["deaths"] = trial.games or games["deaths"].sum(axis=1)
    tally["pieces"] = games["drawn"].sum(axis=1)
    return tally


def _split(backend: Backend, players: int, trial: Trial, seed: int, pulse: Pulse) -> Array:
    from tetris_ne.engine.splitting import ROUND, Ensemble, settling_rounds

    budget, settling = trial.budget or 0, settling_rounds(trial.rules)
    size = min(max(budget // (5 * settling * ROUND), 100), 1000)
    rounds = math.ceil(budget / (size * ROUND))
    ensemble, tally = Ensemble(players, size, seed), np.zeros(players, TALLY)
    for index in range(rounds):
        lines, deaths = ensemble.play_round(backend, trial.rules, pulse)
        if index >= min(settling, rounds // 3):
            tally["lines"] += lines
            tally["deaths"] += deaths
    tally["pieces"] = rounds * size * ROUND
    return tally


def try_population(
    pool: Pool, players: Sequence[Player], trial: Trial, seed: int, backend: str
) -> Array:
    """A TALLY for each player."""
    size = _TENSORFLOW_BATCH if backend == "tensorflow" else 1
    groups = [players[start : start + size] for start in range(0, len(players), size)]
    return np.concatenate(pool.map(partial(run_trial, g, trial, seed, backend) for g in groups))


def try_in_parts(pool: Pool, player: Player, trial: Trial, seed: int, backend: str) -> Array:
    """A TALLY for each independent part of one player's trial."""
    amount = trial.games or trial.budget or 0
    smallest = 1 if trial.games else 20_000 if trial.splitting else 2_000
    parts = min(max(amount // smallest, 1), PARTS)
    tasks = []
    for index in range(parts):
        share = (amount + index) // parts
        part = replace(trial, games=share) if trial.games else replace(trial, budget=share)
        tasks.append(partial(run_trial, [player], part, private_seed(seed, index), backend))
    return np.concatenate(pool.map(tasks))


def total(tallies: Array) -> Array:
    return np.array(tuple(tallies[name].sum() for name in ("lines", "deaths", "pieces")), TALLY)
