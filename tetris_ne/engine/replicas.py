"""Independent splitting ensembles of one player, run for a given time."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled import CompiledBackend
from tetris_ne.engine.games import Player, Pulse
from tetris_ne.engine.pool import Pool
from tetris_ne.engine.splitting import ROUND, Ensemble, settling_rounds
from tetris_ne.engine.trials import TALLY
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import private_seed

_REPLICAS = 20
_WAVE_SECONDS = 2.0


def _play(player: Player, rules: Rules, ensemble: Ensemble, rounds: int, pulse: Pulse) -> Array:
    backend = CompiledBackend([player])
    flows: Array = np.sum([ensemble.play_round(backend, rules, pulse) for _ in range(rounds)], 0)
    return flows[:, 0]


def run_replicas(
    pool: Pool,
    player: Player,
    rules: Rules,
    seconds: float,
    seed: int,
    on_progress: Callable[[float], None],
) -> Array:
    """A TALLY for each replica. All play the same number of rounds, as many as fit the time."""
    pool.here(partial(_play, player, rules, Ensemble(1, 2, 0), 1))  # compiling is not play
    start, settling = time.monotonic(), 2 * settling_rounds(rules)
    # Sized so that settling takes about a fifth of the time.
    size = int(np.clip(40_000 * seconds * pool.workers / (_REPLICAS * settling), 80, 1000))
    ensembles = [Ensemble(1, size, private_seed(seed, "estimate", i)) for i in range(_REPLICAS)]
    tallies, wave = np.zeros(_REPLICAS, TALLY), 1
    while wave:
        flows = np.array(pool.map(partial(_play, player, rules, e, wave) for e in ensembles))
        played, elapsed = ensembles[0].rounds, time.monotonic() - start
        if played > settling:
            tallies["lines"] += flows[:, 0]
            tallies["deaths"] += flows[:, 1]
        on_progress(elapsed)
        pace = played / elapsed
        # A wave ends where settling does, and counting lasts at least as long as settling.
        wanted = max((seconds - elapsed) * pace, 2 * settling - played, 0)
        wanted = settling - played if played < settling else wanted
        wave = int(min(wanted, max(_WAVE_SECONDS * pace, 10)))
    tallies["pieces"] = ensembles[0].rounds * size * ROUND
    return tallies
