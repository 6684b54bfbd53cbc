"""Measures players by a piece budget, by whole games or by splitting."""

import math
import operator
from collections import deque
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cache, partial

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.evaluation.statistics import (
    Interval,
    Limit,
    capped,
    rate_interval,
    ratio_interval,
)
from tetris_ne.method.streams import ENDLESS, game_keys
from tetris_ne.seeds import private_seed
from tetris_ne.tetris.engine.backend import Backend, Player
from tetris_ne.tetris.game.games import new_games
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.game.scorings import TETRIS
from tetris_ne.tetris.game.turn import points_for
from tetris_ne.workers.pool import OnPieces, OnProgress, Pool, unwatched

# What a player did in a trial. Its `score` is points, which without a scoring are lines. The end of
# any whole game counts as a death, and also as `survived` if it was none.
TALLY = np.dtype(
    [
        ("score", float),
        ("deaths", float),
        ("pieces", np.int64),
        ("survived", np.int64),
    ]
)
# A long trial is cut into this many parts whatever the workers, so that results do not vary.
PARTS = 16
# Less than this, and splitting's ensemble would hardly have settled.
MIN_SPLITTING_BUDGET = 20_000
# A part starts on an empty board, which flatters a player for its first few dozen pieces.
_MIN_BUDGET_OF_A_PART = 2_000
_SMALLEST_ENSEMBLE = 100
_LARGEST_ENSEMBLE = 1000
# An ensemble is sized so that it settles in one of so many parts of its budget, and at worst in one
# of so many.
_USUAL_SETTLING_PARTS = 5
_FEWEST_SETTLING_PARTS = 3
# No death at all counts as so many, which ranks it above any: in plain play, and under splitting.
_NO_DEATH = 0.5
_NO_WEIGHTED_DEATH = 1e-30
# Where deaths are common, splitting has been measured at up to this many times the variance of
# plain play. Where they are rare, it has less.
_MOST_VARIANCE_OF_SPLITTING = 3
# More players than this in a task would leave workers idle.
_MOST_PLAYERS_PER_TASK = 32


@dataclass(frozen=True)
class Trial:
    """A measure of a player: a `budget` of pieces, perhaps `splitting`, or whole `games`."""

    rules: Rules
    _: KW_ONLY
    budget: int | None = None
    games: int | None = None
    max_pieces: int | None = None  # of each of those games
    splitting: bool = False

    def score(self, tally: Array) -> Floats:
        """Return the score per game of each TALLY, by which to rank them."""
        fewest_deaths = _NO_WEIGHTED_DEATH if self.splitting else _NO_DEATH
        score: Floats = tally["score"] / np.maximum(tally["deaths"], fewest_deaths)
        return score

    def shown_score(self, tally: Array) -> Floats:
        """Return the same, but where nothing died no more than plain play would give."""
        return np.where(tally["deaths"] > 0, self.score(tally), tally["score"] / _NO_DEATH)

    def interval(self, parts: Array) -> Interval:
        """Return the 95% interval of a score by a budget, from a TALLY for each independent part.

        It has no upper end if the player never died.
        """
        if self.splitting and parts["deaths"].any():
            return self._interval_of_splitting(parts)
        return rate_interval(parts["score"].sum(), parts["deaths"].sum())

    def is_blind(self, tallies: Array) -> bool:
        """Tell whether some TALLY records say nothing: the game is for lines, and nobody died."""
        return not self.rules.scoring and not (tallies["deaths"] - tallies["survived"]).any()

    def _interval_of_splitting(self, parts: Array) -> Interval:
        """Return the parts' own interval, or that of plain play where two or three tell less."""
        lines, deaths = parts["score"], parts["deaths"]
        # The weights of an ensemble add up to one game.
        games = _ensemble_size(_parts_of(self)[0]) / _MOST_VARIANCE_OF_SPLITTING
        of_plain_play = rate_interval(games * lines.sum(), games * deaths.sum())
        return min(ratio_interval(lines, deaths), of_plain_play, key=_ratio_of_ends)


def _ratio_of_ends(interval: Interval) -> float:
    low, high = interval
    return high / low if low else math.inf


def run_trial(
    players: Sequence[Player], trial: Trial, seed: int, backend: type[Backend], on_pieces: OnPieces
) -> Array:
    """Return a TALLY for each player. All get the same pieces."""
    if trial.splitting:
        return _split(backend(players), len(players), trial, seed, on_pieces)
    keys = game_keys(seed, np.arange(trial.games or 1))
    games = new_games(keys, stop=trial.budget or trial.max_pieces or ENDLESS, players=len(players))
    backend(players).advance(games, trial.rules, on_pieces, restart=not trial.games)
    tally = np.zeros(len(players), TALLY)
    tally["score"] = capped(games["points"], limit_of(trial.rules)).sum(axis=1)
    tally["deaths"] = trial.games or games["deaths"].sum(axis=1)
    tally["pieces"] = games["drawn"].sum(axis=1)
    if trial.games:
        tally["survived"] = (games["deaths"] == 0).sum(axis=1)
    return tally


def _split(backend: Backend, players: int, trial: Trial, seed: int, on_pieces: OnPieces) -> Array:
    from tetris_ne.tetris.evaluation.splitting import (  # loads Numba
        ROUND,
        Ensemble,
        settling_rounds,
    )

    size = _ensemble_size(trial)
    rounds = math.ceil((trial.budget or 0) / (size * ROUND))
    first_counted = min(settling_rounds(trial.rules), rounds // _FEWEST_SETTLING_PARTS)
    ensemble = Ensemble(players=players, size=size, seed=seed)
    tally = np.zeros(players, TALLY)
    for number in range(rounds):
        lines, deaths = ensemble.play_round(backend, trial.rules, on_pieces)
        if number >= first_counted:
            tally["score"] += lines
            tally["deaths"] += deaths
    tally["pieces"] = rounds * size * ROUND
    return tally


def _ensemble_size(trial: Trial) -> int:
    from tetris_ne.tetris.evaluation.splitting import ROUND, settling_rounds  # loads Numba

    pieces_per_game = _USUAL_SETTLING_PARTS * settling_rounds(trial.rules) * ROUND
    wanted = (trial.budget or 0) // pieces_per_game
    return min(max(wanted, _SMALLEST_ENSEMBLE), _LARGEST_ENSEMBLE)


def try_population(
    pool: Pool,
    players: Sequence[Player],
    trial: Trial,
    seed: int,
    backend: type[Backend],
    on_progress: OnProgress = unwatched,
) -> Array:
    """Return a TALLY for each player, with the players spread over the pool."""
    size = min(backend.batch, _MOST_PLAYERS_PER_TASK)
    groups = [players[start : start + size] for start in range(0, len(players), size)]
    tasks = [partial(run_trial, group, trial, seed, backend) for group in groups]
    return np.concatenate(pool.map(tasks, on_progress, pieces=len(players) * (trial.budget or 0)))


def try_in_parts(
    pool: Pool,
    player: Player,
    trial: Trial,
    seed: int,
    backend: type[Backend],
    on_progress: OnProgress = unwatched,
) -> Array:
    """Return a TALLY for each independent part of one player's budget."""
    tasks = [
        partial(run_trial, [player], part, private_seed(seed, index), backend)
        for index, part in enumerate(_parts_of(trial))
    ]
    return np.concatenate(pool.map(tasks, on_progress, pieces=trial.budget or 0))


def _parts_of(trial: Trial) -> list[Trial]:
    smallest = MIN_SPLITTING_BUDGET if trial.splitting else _MIN_BUDGET_OF_A_PART
    return [replace(trial, budget=share) for share in _shares(trial.budget or 0, smallest)]


def _shares(amount: int, smallest: int) -> list[int]:
    """Return up to PARTS whole numbers that add up to `amount`, and differ by at most 1."""
    count = min(max(amount // smallest, 1), PARTS)
    return [(amount + index) // count for index in range(count)]


def total(tallies: Array) -> Array:
    """Return the sum of some TALLY records."""
    return np.array(tuple(tallies[name].sum() for name in TALLY.names or ()), TALLY)


@cache
def limit_of(rules: Rules) -> Limit | None:
    """Return what a game can score, if it has a line limit."""
    if not rules.last_line:
        return None
    clears = np.arange(1, TETRIS + 1)
    gains = points_for(clears, np.arange(rules.last_line)[:, None], rules)  # [lines, clear]
    # The most points that are still to come after the next one to four lines.
    to_come = deque([0.0] * TETRIS, maxlen=TETRIS)
    for own in reversed(gains.tolist()):
        to_come.appendleft(max(map(operator.add, own, to_come)))
    goal = math.inf if rules.scoring else rules.last_line
    return Limit(highest=to_come[0], largest_gain=float(gains.max()), goal=goal)
