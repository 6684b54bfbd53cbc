"""Which differences between players, on the same games, are real."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from tetris_ne.evaluation.evaluate import Evaluation
from tetris_ne.evaluation.statistics import holm, paired_p_value

LEVEL = 0.05


@dataclass(frozen=True)
class Difference:
    """This is the test of one pair.

    Unless it is `real`, `better` and `worse` are only their order.
    """

    better: str
    worse: str
    p: float
    real: bool
    hidden_by_cap: bool  # games were cut short, and those that ended do not settle it


def ranked(results: Mapping[str, Evaluation]) -> dict[str, Evaluation]:
    """Return the results with the highest mean first.

    Players that never died lead, in the order given: their means only tell how full the boards
    were when the games were stopped.
    """

    def standing(name: str) -> float:
        result = results[name]
        return math.inf if result.truncated == result.games else result.mean

    return {name: results[name] for name in sorted(results, key=standing, reverse=True)}


def differences(results: Mapping[str, Evaluation]) -> list[Difference]:
    """Test every pair on the games that both have played. The best player's pairs come first."""
    tests = [_test(results, *pair) for pair in itertools.combinations(ranked(results), 2)]
    found = []
    for test, p in zip(tests, holm([test.p for test in tests]), strict=True):
        is_real = p < LEVEL
        is_hidden = test.hidden_by_cap and not is_real
        found.append(replace(test, p=p, real=is_real, hidden_by_cap=is_hidden))
    return found


def _test(results: Mapping[str, Evaluation], better: str, worse: str) -> Difference:
    """Test one pair, before the correction for testing many."""
    shared = min(results[better].games, results[worse].games)
    lines = {name: np.array(results[name].lines[:shared]) for name in (better, worse)}
    is_cut = {name: results[name].truncated > 0 for name in (better, worse)}
    if lines[better].sum() < lines[worse].sum() and not is_cut[better]:
        better, worse = worse, better
    # A game that was cut short could have gone on for any time. So a player with such games can
    # be shown to be better, and never to be worse.
    can_tell = not is_cut[worse] and lines[better].sum() >= lines[worse].sum()
    p = paired_p_value(lines[better], lines[worse]) if can_tell else 1.0
    return Difference(better, worse, p, real=False, hidden_by_cap=any(is_cut.values()))
