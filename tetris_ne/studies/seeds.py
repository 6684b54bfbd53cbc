"""What the champions of several seeds say about a recipe, and about two recipes."""

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tetris_ne.evaluation.compare import LEVEL, Difference
from tetris_ne.evaluation.fresh_score import FreshScore
from tetris_ne.evaluation.statistics import Interval, holm, margin_of_error, welch_p_value

_STANDARD_ERRORS_PER_MARGIN = 1.96


@dataclass(frozen=True)
class OverSeeds:
    """This is the mean score of some runs."""

    seeds: int
    mean: float
    error: float  # the standard error of the mean; infinite for one seed
    is_lower_bound: bool

    @property
    def ci95(self) -> Interval | None:
        """Return Student's interval, or None where one seed or a lower bound leaves it open."""
        if self.seeds < 2 or self.is_lower_bound:
            return None
        margin = margin_of_error(self.error, self.seeds)
        return max(self.mean - margin, 0.0), self.mean + margin


def over_seeds(scores: Sequence[FreshScore]) -> OverSeeds:
    """Sum up the champions' scores of one or more runs."""
    means = np.array([score.mean for score in scores])
    count = len(means)
    variance = means.var(ddof=1) / count if count > 1 else math.inf
    # Runs that end with one player, such as their start, share the luck of its games, and the
    # spread over seeds does not show it.
    for score, runs in Counter(scores).items():
        own_error = (score.mean - score.ci95[0]) / _STANDARD_ERRORS_PER_MARGIN
        variance += runs * (runs - 1) * (own_error / count) ** 2
    is_lower_bound = any(score.is_lower_bound for score in scores)
    return OverSeeds(count, float(means.mean()), math.sqrt(variance), is_lower_bound)


def differences(groups: Sequence[Mapping[str, OverSeeds]]) -> list[Difference]:
    """Test each pair of recipes within a group, where both have several seeds."""
    pairs = []
    for group in groups:
        tested = [name for name in group if group[name].seeds > 1]
        tested.sort(key=lambda name: -group[name].mean)
        pairs += [(group, *pair) for pair in itertools.combinations(tested, 2)]
    p_values = holm([_p_value(group[better], group[worse]) for group, better, worse in pairs])
    found = []
    for (group, better, worse), p in zip(pairs, p_values, strict=True):
        has_a_bound = group[better].is_lower_bound or group[worse].is_lower_bound
        is_real = p < LEVEL
        found.append(Difference(better, worse, p, is_real, has_a_bound and not is_real))
    return found


def _p_value(better: OverSeeds, worse: OverSeeds) -> float:
    if worse.is_lower_bound:
        return 1.0
    errors = better.error, worse.error
    return welch_p_value(better.mean - worse.mean, errors, (better.seeds, worse.seeds))
