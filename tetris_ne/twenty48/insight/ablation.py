"""What modules are worth in play: the score with each left out, and no weight refitted."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.display.progress import ProgressBar
from tetris_ne.method.evaluation.statistics import Interval, mean_interval
from tetris_ne.method.networks.genes import weights_of, with_weights
from tetris_ne.twenty48.engine.compiled import CompiledBackend
from tetris_ne.twenty48.evaluation import TileMatch
from tetris_ne.twenty48.game.rules import Rules
from tetris_ne.workers.pool import Pool, unwatched

GAMES = 2000


@dataclass(frozen=True)
class Ablated:
    """The mean points of a network without some modules."""

    without: list[int]
    mean: float
    ci95: Interval


def ablate(
    genes: Floats, modules: list[int], seed: int, pool: Pool, progress: bool | None
) -> list[Ablated]:
    """Return the score of the whole network, and then without each of some modules."""
    rows = []
    with ProgressBar("networks", 1 + len(modules), shown=progress) as bar:
        for without in [[], *([index] for index in modules)]:
            is_left_out = np.isin(np.arange(len(genes)), without)
            player = with_weights(genes, np.where(is_left_out, 0, weights_of(genes)))
            match = TileMatch(
                player, Rules(), count=GAMES, seed=seed, stop=None, backend=CompiledBackend
            )
            match.play(pool, unwatched)
            rows.append(Ablated(without, float(match.points.mean()), mean_interval(match.points)))
            bar.update(len(rows))
    return rows
