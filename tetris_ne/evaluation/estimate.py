"""The mean of games too long to play, from independent splitting ensembles run for a time."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.backend import Backend, OnPieces, Player
from tetris_ne.engine.backends import ready
from tetris_ne.engine.workers.pool import Pool
from tetris_ne.evaluation.splitting import ROUND, Ensemble, settling_rounds
from tetris_ne.evaluation.statistics import Interval, is_within, rate_interval, ratio_interval
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import private_seed

_REPLICAS = 20
_WAVE_SECONDS = 2.0
# An interval with this ratio of its ends rests on the deaths of one or two replicas.
_WIDEST = 15
_ENSEMBLE_SIZES = (80, 1000)
# A fifth of the rounds that a core plays for single games in a second, on a slow machine.
_SETTLING_ROUNDS_PER_SECOND = 40_000


@dataclass(frozen=True)
class Estimate:
    """Mean lines per game, estimated by splitting.

    If too few games came near their end, `mean` is a `lower_bound`, and `ci95` has no end.
    """

    mean: float
    ci95: Interval
    pieces: int
    lower_bound: bool = False


def _play(
    player: Player,
    rules: Rules,
    backend: type[Backend],
    ensemble: Ensemble,
    rounds: int,
    on_pieces: OnPieces,
) -> Array:
    """The weighted lines and deaths of some more rounds."""
    prepared = ready(backend, player)
    flows: Array = np.sum(
        [ensemble.play_round(prepared, rules, on_pieces) for _ in range(rounds)], 0
    )
    return flows[:, 0]


def estimate_mean(
    pool: Pool,
    player: Player,
    rules: Rules,
    backend: type[Backend],
    seed: int,
    seconds: float,
    on_seconds: Callable[[float], None],
    precision: float = 0.0,
) -> Estimate:
    """All replicas play as many rounds as fit the time, or as bring the `precision`."""
    play = partial(_play, player, rules, backend)
    pool.here(partial(play, Ensemble(1, 2, 0), 1))  # compiling is not play
    start, settling = time.monotonic(), 2 * settling_rounds(rules)
    affordable = _SETTLING_ROUNDS_PER_SECOND * seconds * pool.workers / (_REPLICAS * settling)
    size = int(np.clip(affordable / rules.moves_per_piece, *_ENSEMBLE_SIZES))
    ensembles = [Ensemble(1, size, private_seed(seed, "estimate", i)) for i in range(_REPLICAS)]
    flows, wave = np.zeros((2, _REPLICAS)), 1
    while wave:
        latest = np.array(pool.map_here(partial(play, each, wave) for each in ensembles))
        played, elapsed = ensembles[0].rounds, time.monotonic() - start
        flows += latest.T * (played > settling)
        on_seconds(elapsed)
        pace = played / elapsed
        # Where a precision is sought and nothing has died, more time will not bring it.
        is_hopeless = precision > 0 and not flows[1].any()
        is_precise = is_hopeless or is_within(ratio_interval(*flows), precision)
        # A wave ends where settling does, and counting lasts at least as long as settling.
        wanted = max(0 if is_precise else (seconds - elapsed) * pace, 2 * settling - played, 0)
        wanted = settling - played if played < settling else wanted
        wave = int(min(wanted, max(_WAVE_SECONDS * pace, 10)))
    lines, deaths = flows
    pieces = _REPLICAS * ensembles[0].rounds * size * ROUND
    interval = ratio_interval(lines, deaths)
    if lines.any() and not interval[1] < _WIDEST * interval[0]:
        # The weights of an ensemble add up to one game, so this is the bound of plain play.
        least = rate_interval(lines.sum(), deaths.sum())[0]
        return Estimate(least, (least, math.inf), pieces, lower_bound=True)
    return Estimate(float(lines.sum() / max(deaths.sum(), 1e-300)), interval, pieces)
