"""What the champions of several seeds say about a setting, and about two settings.

A mean over champions has two sampling errors. That of the seeds shows in their spread. If all
champions played the same games, that of the games does not. It is the covariance of two champions'
scores, over independent parts of the games.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tetris_ne.evaluation.compare import LEVEL, Difference
from tetris_ne.evaluation.statistics import Interval, holm, margin_of_error, welch_p_value
from tetris_ne.evaluation.trials import Score
from tetris_ne.game import Limit
from tetris_ne.support.arrays import Floats

# An event that is expected this often goes unseen in only one sample of fifty.
_MOST_UNSEEN_EVENTS = 4


@dataclass(frozen=True)
class OverSeeds:
    """The mean score of some runs."""

    mean: float
    error: float  # the standard error that the spread over seeds shows; infinite for one seed
    residuals: Floats  # [seed, part of the shared games], as `residuals_of_parts` gives it
    is_lower_bound: bool
    # Under a limit: how far rare events that the games did not show may move it, down and up.
    unseen_loss: float = 0.0
    unseen_gain: float = 0.0
    highest: float = math.inf  # that a game can score

    @property
    def seeds(self) -> int:
        """Return the number of runs."""
        return len(self.residuals)

    @property
    def spread(self) -> float | None:
        """Return the standard deviation of the runs' scores, if there are several."""
        return self.error * math.sqrt(self.seeds) if self.seeds > 1 else None

    @property
    def parts(self) -> int:
        """Return the parts of the shared games, as Student's t counts them."""
        return max(self.residuals.shape[1], 2)

    @property
    def shared_variance(self) -> float:
        """Return the mean covariance of the scores of two different runs."""
        covariances = self.residuals @ self.residuals.T
        return float(covariances[~np.eye(self.seeds, dtype=bool)].mean())

    @property
    def ci95(self) -> Interval | None:
        """Return the interval, or None where one seed or a lower bound leaves it open."""
        if self.seeds < 2 or self.is_lower_bound:
            return None
        of_seeds = margin_of_error(self.error, self.seeds)
        of_games = margin_of_error(_root(self.shared_variance), self.parts)
        margin = math.hypot(of_seeds, of_games)
        low = self.mean - margin - self.unseen_loss
        high = self.mean + margin + self.unseen_gain
        return max(low, 0.0), min(high, self.highest)


def over_seeds(scores: Sequence[Score], limit: Limit | None = None) -> OverSeeds:
    """Sum up the scores of one or more champions. Those with residuals played the same games."""
    means = np.array([score.mean for score in scores])
    count = len(means)
    variance = means.var(ddof=1) / count if count > 1 else math.inf
    summary = OverSeeds(
        mean=float(means.mean()),
        error=math.sqrt(variance),
        residuals=np.array([score.residuals for score in scores]),
        is_lower_bound=any(score.is_lower_bound for score in scores),
    )
    if not limit:
        return summary
    chance = _MOST_UNSEEN_EVENTS / min(score.games for score in scores)
    return replace(
        summary,
        unseen_loss=chance * summary.mean,
        unseen_gain=chance * limit.largest_gain,
        highest=min(limit.highest, limit.goal),
    )


def differences(groups: Sequence[Mapping[str, OverSeeds]]) -> list[Difference]:
    """Test each pair of settings within a group, where both have several seeds."""
    pairs = []
    for group in groups:
        tested = [name for name in group if group[name].seeds > 1]
        tested.sort(key=lambda name: -group[name].mean)
        pairs += [(group, *pair) for pair in itertools.combinations(tested, 2)]
    p_values = holm([_p_value(group[better], group[worse]) for group, better, worse in pairs])
    found = []
    for (group, better, worse), p in zip(pairs, p_values, strict=True):
        has_a_bound = group[better].is_lower_bound or group[worse].is_lower_bound
        is_significant = p < LEVEL
        found.append(
            Difference(better, worse, p, is_significant, has_a_bound and not is_significant)
        )
    return found


def _p_value(better: OverSeeds, worse: OverSeeds) -> float:
    if worse.is_lower_bound:
        return 1.0
    # The sampling error that both share cancels in their difference.
    covariance = better.residuals.mean(axis=0) @ worse.residuals.mean(axis=0)
    of_games = _root(better.shared_variance + worse.shared_variance - 2 * covariance)
    errors = better.error, worse.error, of_games
    counts = better.seeds, worse.seeds, better.parts
    difference = better.mean - better.unseen_loss - worse.mean - worse.unseen_gain
    return welch_p_value(max(difference, 0.0), errors, counts)


def _root(variance: float) -> float:
    """Return the standard error for a variance that chance may have put below 0."""
    return math.sqrt(max(variance, 0.0))
