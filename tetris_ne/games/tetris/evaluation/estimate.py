"""The mean of games too long to play, from independent splitting ensembles run for a time."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from tetris_ne.errors import InputError
from tetris_ne.evaluation.matches import ready
from tetris_ne.evaluation.statistics import Interval, rate_interval, ratio_interval
from tetris_ne.games.tetris.evaluation.splitting import Ensemble
from tetris_ne.games.tetris.evaluation.trials import FULL_SETTLING, ROUND, settling_rounds
from tetris_ne.games.tetris.play.backends import Player, backend_of
from tetris_ne.games.tetris.rules.pieces import PIECE_COUNT
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support import words
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves, Pool
from tetris_ne.support.seeds import private_seed
from tetris_ne.support.tables import Table

_REPLICAS = 20
# The replicas play in batches of rounds, between which the time is looked at.
_BATCH_SECONDS = 2.0
_LEAST_BATCH_ROUNDS = 10
# An interval with this ratio of its ends rests on the deaths of one or two replicas.
_WIDEST = 15
_SMALLEST_ENSEMBLE = 80
# More games than this count deaths no better for their pieces, and take longer to settle.
_MOST_GAMES_PER_ROW = 20
# A fifth of the rounds that a core plays for single games in a second, on a slow machine.
_SETTLING_ROUNDS_PER_SECOND = 40_000
# How far past its time an estimate may go, to wait for rare pieces.
_MOST_EXTRA_SECONDS = 20
_MOST_RARITY = 1e9
_TINY = 1e-300


@dataclass(frozen=True)
class Estimate:
    """A mean by splitting, as `estimate` returns it.

    Attributes:
        mean: The estimated lines per game.
        ci95: Its 95% interval.
        pieces: How many were played for it.
        lower_bound: Whether too few games came near their end. Then `mean` is a lower bound, and
            `ci95` has no end.

    Example:
        >>> estimate("seed", height=5, seconds=0.1).lower_bound
        False
    """

    mean: float
    ci95: Interval
    pieces: int
    lower_bound: bool = False

    def _repr_html_(self) -> str:
        headings = ["estimated mean lines", "95% interval"]
        row = [words.rounded(self.mean), words.interval_or_bound(self.ci95)]
        note = f"An estimate by splitting, from {self.pieces:,} pieces."
        return Table(headings, [row], [note], numeric=headings).html()


def estimate_mean(
    pool: Pool,
    player: Player,
    rules: Rules,
    *,
    seed: int,
    seconds: float,
    on_seconds: Callable[[float], None],
) -> Estimate:
    """Estimate a player's mean, for about that many `seconds`.

    It plays on the compiled backend, since no other could let the ensembles settle in that time.
    """
    if rules.last_line:
        raise InputError(
            f"estimate is for games too long to play, and one at {rules} ends at its limit. "
            "Use evaluate"
        )
    play = partial(_play, player, rules)
    pool.here(partial(play, Ensemble(players=1, size=2, seed=0), 1))  # compiling is not play
    start = time.monotonic()
    least_settling = FULL_SETTLING * settling_rounds(rules)
    settling = round(least_settling * _rarity(rules))
    affordable = _SETTLING_ROUNDS_PER_SECOND * seconds * pool.workers / (_REPLICAS * settling)
    largest = _MOST_GAMES_PER_ROW * rules.height
    size = int(np.clip(affordable / rules.moves_per_piece, _SMALLEST_ENSEMBLE, largest))
    ensembles = [
        Ensemble(players=1, size=size, seed=private_seed(seed, "estimate", replica))
        for replica in range(_REPLICAS)
    ]
    lines = np.zeros(_REPLICAS)
    deaths = np.zeros(_REPLICAS)
    played = 0
    rounds = 1
    while rounds:
        batch = np.array(pool.map_here(partial(play, each, rounds) for each in ensembles))
        played += rounds
        if played > settling:
            lines += batch[:, 0]
            deaths += batch[:, 1]
        elapsed = time.monotonic() - start
        on_seconds(elapsed)
        if least_settling <= played < settling and 2 * elapsed > seconds + _MOST_EXTRA_SECONDS:
            settling = played
            logging.getLogger("tetris_ne").warning(
                "the rarest piece has had too little time to do its harm, so this estimate may be "
                "too high. Give it more seconds, or play whole games with evaluate"
            )

        pace = played / elapsed
        if played < settling:
            wanted: float = settling - played  # a batch ends where settling does
        else:
            # Counting lasts at least as long as settling.
            wanted = max((seconds - elapsed) * pace, 2 * settling - played, 0)
        rounds = int(min(wanted, max(_BATCH_SECONDS * pace, _LEAST_BATCH_ROUNDS)))
    return _from_replicas(lines, deaths, pieces=_REPLICAS * played * size * ROUND)


def _rarity(rules: Rules) -> float:
    """Return how many times rarer than in a standard game the rarest piece is, and at least 1.

    Trouble builds that much more slowly if that piece is its cause.
    """
    rarest = min(odds for odds in rules.odds if odds)
    return float(np.clip(sum(rules.odds) / (PIECE_COUNT * rarest), 1, _MOST_RARITY))


def _play(
    player: Player, rules: Rules, ensemble: Ensemble, rounds: int, on_moves: OnMoves
) -> Array:
    """Return the weighted lines and deaths of some more rounds."""
    prepared = ready(backend_of(player), player)
    totals = np.zeros(2)
    for _ in range(rounds):
        totals += ensemble.play_round(prepared, rules, on_moves)[:, 0]
    return totals


def _from_replicas(lines: Floats, deaths: Floats, pieces: int) -> Estimate:
    if lines.any() and not _has_enough_deaths(lines, deaths):
        # The weights of an ensemble add up to one game, so this is the bound of plain play.
        least, _ = rate_interval(lines.sum(), deaths.sum())
        return Estimate(least, (least, math.inf), pieces, lower_bound=True)
    mean = float(lines.sum() / max(deaths.sum(), _TINY))
    return Estimate(mean, ratio_interval(lines, deaths), pieces)


def _has_enough_deaths(lines: Floats, deaths: Floats) -> bool:
    """Tell whether the replicas agree, with or without the one that died most.

    That one may have met a rare trap. It then widens the interval, but the deaths were not too few.
    """
    others = np.argsort(deaths)[:-1]
    intervals = ratio_interval(lines, deaths), ratio_interval(lines[others], deaths[others])
    return any(high < _WIDEST * low for low, high in intervals)
