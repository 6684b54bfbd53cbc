"""95% intervals for skewed scores and for rare deaths."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tetris_ne.game import Limit
from tetris_ne.support.arrays import Array, Floats

Interval = tuple[float, float]
_UPPER_TAIL = 0.975
_LOWER_TAIL = 0.025
_LARGEST_EXPONENT = 700  # beyond which a float overflows
# Game lengths are close to exponential. That belief counts as this many games when the spread
# is estimated, since a few skewed scores usually understate it.
_PRIOR_GAMES = 8


def _no_score_in(games: float) -> Interval:
    """Apply the rule of three: what did not happen in n tries has a chance below 3 / n."""
    return 0.0, 3.0 / games if games else math.inf


def capped(scores: ArrayLike, limit: Limit | None) -> Array:
    """Return the part of each score that shows skill."""
    return np.minimum(scores, limit.goal if limit else math.inf)


def mean_interval(scores: Array, limit: Limit | None = None) -> Interval:
    """Return the interval of a mean of whole games.

    Without a limit, the mean is taken to be gamma-distributed.
    """
    if limit:
        return _limited_mean_interval(scores, limit)
    count = len(scores)
    mean = float(scores.mean())
    if mean == 0:
        return _no_score_in(count)
    squares = float(((scores / mean - 1) ** 2).sum())
    # The mean's shape parameter: the games over the squared relative spread of one.
    shape = count * (count - 1 + _PRIOR_GAMES) / (squares + _PRIOR_GAMES)
    low, high = mean * shape / special.gammaincinv(shape, (_UPPER_TAIL, _LOWER_TAIL))
    return float(low), float(high)


def _limited_mean_interval(scores: Array, limit: Limit) -> Interval:
    """Each end is Student's, with one more game on its side: of no score, or past the best."""
    with_a_worse = np.append(scores, 0)
    spread = max(scores.std(), scores.mean() * _PRIOR_GAMES / len(scores))
    with_a_better = np.append(scores, scores.max() + spread + limit.largest_gain)
    low = with_a_worse.mean() - t_margin(with_a_worse)
    high = with_a_better.mean() + t_margin(with_a_better)
    return max(float(low), 0.0), min(float(high), limit.highest)


def rate_interval(score: float, deaths: float) -> Interval:
    """Return the interval of the score per death, with deaths as a Poisson count."""
    if not score:
        return _no_score_in(deaths)
    low = score / special.gammaincinv(deaths + 1, _UPPER_TAIL)
    # The weighted deaths of splitting can be so few that this rounds to 0.
    fewest_deaths = float(special.gammaincinv(deaths, _LOWER_TAIL)) if deaths else 0.0
    high = score / fewest_deaths if fewest_deaths else math.inf
    return float(low), float(high)


def ratio_interval(scores: Array, deaths: Array) -> Interval:
    """Return the interval of the total score over total deaths, from independent replicas.

    It is Student's t on the ratio's logarithm.
    """
    if not scores.any():
        return _no_score_in(float(deaths.sum()))
    if len(scores) < 2 or not deaths.any():
        return 0.0, math.inf
    ratio = scores.sum() / deaths.sum()
    # To first order, each replica's share in the error of the ratio's logarithm.
    errors = scores / scores.mean() - deaths / deaths.mean()
    factor = math.exp(min(t_margin(errors), _LARGEST_EXPONENT))
    return float(ratio / factor), float(ratio * factor)


def residuals_of_parts(scores: Array, deaths: Array) -> Floats:
    """Return each independent part's share in the error of the total score over total deaths.

    Their squares add up to its variance. For two players in the same parts, their products add up
    to the covariance.
    """
    count = len(scores)
    all_deaths = deaths.sum()
    if not all_deaths:
        return np.zeros(count)
    ratio = scores.sum() / all_deaths
    if count == 1:
        return np.array([ratio])  # a score is close to exponential, so its spread is its mean
    residuals: Floats = (scores - ratio * deaths) / all_deaths * math.sqrt(count / (count - 1))
    return residuals


def t_margin(values: Array) -> float:
    """Return half the width of Student's interval for the mean of two or more values."""
    error = np.std(values, ddof=1) / math.sqrt(len(values))
    return margin_of_error(error, len(values))


def margin_of_error(error: float, count: int) -> float:
    """Return the same from the standard `error` of a mean of `count` values."""
    return float(special.stdtrit(count - 1, _UPPER_TAIL) * error)


def paired_p_value(better: Array, worse: Array, limit: Limit | None = None) -> float:
    """Return the p-value of Student's paired test of equal means.

    Under a limit there are two more games, in which the `better` player scores nothing and the
    `worse` one beats its own best.
    """
    differences = better - worse
    if limit:
        upset = min(worse.max() + limit.largest_gain, limit.highest, limit.goal)
        differences = np.append(differences, [-upset, -upset])
        if differences.mean() <= 0:
            return 1.0
    if len(differences) < 2 or not differences.any():
        return 1.0
    error = differences.std(ddof=1) / math.sqrt(len(differences))
    if not error:
        # A few small scores may differ alike by chance, so only their signs count.
        return 2.0 ** (1 - len(differences))
    return float(2 * special.stdtr(len(differences) - 1, -abs(differences.mean()) / error))


def welch_p_value(difference: float, errors: Sequence[float], counts: Sequence[int]) -> float:
    """Return the p-value of Welch's test, from independent errors and their sample sizes."""
    variances = np.square(errors)
    if not variances.any():
        return 1.0
    degrees = variances.sum() ** 2 / (variances**2 / (np.array(counts) - 1)).sum()
    return float(2 * special.stdtr(degrees, -abs(difference) / math.sqrt(variances.sum())))


def holm(p_values: list[float]) -> list[float]:
    """Adjust p-values so that any false finding among them all has the chance of one test's."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    scaled = np.array(p_values)[order] * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return [float(value) for value in adjusted]
