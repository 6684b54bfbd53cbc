"""Which differences between players, on the same games, are real."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tetris_ne.evaluation.evaluate import Evaluation
from tetris_ne.evaluation.statistics import holm, paired_p_value

LEVEL = 0.05


@dataclass(frozen=True)
class Difference:
    better: str
    worse: str
    p: float
    real: bool


def differences(results: Mapping[str, Evaluation]) -> list[Difference]:
    """Of every pair, on the games that both have ended. The best player's pairs come first."""
    pairs, p_values = [], []
    for names in itertools.combinations(sorted(results, key=lambda name: -results[name].mean), 2):
        shared = min(results[name].games for name in names)
        first, second = (np.array(results[name].lines[:shared]) for name in names)
        pairs.append(names if first.sum() >= second.sum() else names[::-1])
        p_values.append(paired_p_value(first, second))
    adjusted = zip(pairs, holm(p_values), strict=True)
    return [Difference(better, worse, p, p < LEVEL) for (better, worse), p in adjusted]
