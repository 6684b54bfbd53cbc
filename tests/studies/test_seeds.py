"""The statistics over seeds, against SciPy and against the share of false findings."""

import math

import numpy as np
import pytest
from scipy import stats

from tetris_ne.evaluation.fresh_score import FreshScore
from tetris_ne.studies.seeds import differences, over_seeds


def summary(means, margin=1.0):
    return over_seeds([FreshScore(mean, (mean - margin, mean + margin), 100, 1) for mean in means])


def test_the_interval_is_students():
    means = [101, 96, 110, 104]
    expected = stats.t.interval(0.95, 3, np.mean(means), stats.sem(means))
    assert summary(means).ci95 == pytest.approx(expected)


def test_pairs_get_welchs_test_with_holms_correction():
    runs = {"a": [100, 104, 98, 101], "b": [120, 135, 127], "c": [103, 99, 108, 104, 101]}
    found = differences([{name: summary(means) for name, means in runs.items()}])
    assert [(pair.better, pair.worse) for pair in found] == [("b", "c"), ("b", "a"), ("c", "a")]
    plain = [stats.ttest_ind(runs[p.better], runs[p.worse], equal_var=False).pvalue for p in found]
    assert plain[1] < plain[0] < plain[2]
    expected = [max(2 * plain[0], 3 * plain[1]), 3 * plain[1], plain[2]]
    assert [pair.p for pair in found] == pytest.approx(expected)
    assert [pair.real for pair in found] == [p < 0.05 for p in expected]


def test_one_seed_has_no_interval_and_no_test():
    assert summary([100]).ci95 is None
    assert differences([{"a": summary([100]), "b": summary([900, 901, 902])}]) == []


def test_runs_that_end_with_one_player_do_not_make_its_luck_real():
    rng = np.random.default_rng(0)
    real = 0
    for _ in range(400):  # all players have a true mean of 100, measured with an error of 3
        stuck = summary([rng.normal(100, 3)] * 10, margin=1.96 * 3)
        varied = summary(rng.normal(100, 3, 10), margin=1.96 * 3)
        real += differences([{"stuck": stuck, "varied": varied}])[0].real
    assert real <= 0.07 * 400


def test_a_lower_bound_is_never_found_worse():
    bound = over_seeds([FreshScore(mean, (mean - 1, math.inf), 9, 9) for mean in (50, 51, 52)])
    found = differences([{"high": summary([90, 91, 92]), "bound": bound}])
    assert bound.ci95 is None
    assert (found[0].real, found[0].hidden_by_cap) == (False, True)
