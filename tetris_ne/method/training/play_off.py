"""Chooses the champion. The best of many validations is partly the luckiest, so a few play on."""

from dataclasses import replace

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.method.networks.genes import with_weights
from tetris_ne.method.training.state import Validated

_FINALISTS = 3


def shortlisted(finalists: list[Validated], newest: Validated) -> list[Validated]:
    """Return the best few of the finalists and a newly validated network, the best first."""
    return _best_first([*finalists, newest])[:_FINALISTS]


def padded(finalist: Validated, grown: Floats) -> Validated:
    """Return a finalist as large as the network `grown`, whose further modules get weight 0.

    It plays as before.
    """
    lacking = grown[len(finalist.genes) :]
    idle = with_weights(lacking, np.zeros(len(lacking)))
    return replace(finalist, genes=np.vstack([finalist.genes, idle]))


def entrants(finalists: list[Validated], latest: Validated) -> list[Validated]:
    """Return the finalists and the last network, each once, less those that are clearly beaten."""
    ranked = _best_first([*finalists, latest])
    chosen: list[Validated] = []
    for each in ranked:
        is_new = not any(np.array_equal(each.genes, other.genes) for other in chosen)
        if is_new and each.high >= ranked[0].low:
            chosen.append(each)
    return chosen


def _best_first(networks: list[Validated]) -> list[Validated]:
    return sorted(networks, key=lambda each: -each.score)
