"""The statistics over seeds, against SciPy and against the share of false findings."""

import math

import numpy as np
import pytest
from common import score_of_games
from scipy import stats
from small_game import SEED

import tetris_ne
from tetris_ne.evaluation.trials import Score
from tetris_ne.games.tetris.exact.solving import exact_mean
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.networks.genes import WEIGHT
from tetris_ne.studies.over_seeds import differences, over_seeds


def summary(means, margin=1.0):
    return over_seeds([Score(mean, (mean - margin, mean + margin), 100, 1) for mean in means])


def of_shared_games(lines):
    """Sum up champions from their lines, [champion, game]."""
    return over_seeds(list(map(score_of_games, lines)))


def test_the_interval_of_runs_with_games_of_their_own_is_students():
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


def test_runs_that_end_with_one_player_have_the_interval_of_its_games():
    lines = np.random.default_rng(0).exponential(100, 40)
    expected = stats.t.interval(0.95, 39, lines.mean(), stats.sem(lines))
    assert of_shared_games([lines] * 5).ci95 == pytest.approx(expected)


def test_two_recipes_that_each_end_with_one_player_get_the_paired_test():
    first, more = np.random.default_rng(0).exponential(100, (2, 40))
    second = first + more - 80
    found = differences([{"a": of_shared_games([first] * 3), "b": of_shared_games([second] * 4)}])
    assert found[0].p == pytest.approx(stats.ttest_rel(first, second).pvalue)


def test_runs_that_end_with_one_player_do_not_make_its_sampling_error_significant():
    rng = np.random.default_rng(0)
    real = 0
    for _ in range(2000):  # all players have a true mean of 100
        stuck = of_shared_games([rng.exponential(100, 300)] * 10)
        varied = of_shared_games(rng.exponential(100, (10, 300)))
        real += differences([{"stuck": stuck, "varied": varied}])[0].real
    assert real <= 0.07 * 2000


@pytest.mark.parametrize("step", [0.001, 0.01], ids=["champions alike", "champions apart"])
def test_the_interval_covers_a_recipes_exact_mean_95_times_in_100(step):
    """The recipe ends with one of twelve networks near the seed, each as likely as the others."""
    rng = np.random.default_rng(0)
    rules, games, studies = Rules(4, width=4), 100, 300
    networks = np.repeat(SEED[None], 12, axis=0)
    networks[:, :, WEIGHT] += rng.normal(0, step, networks.shape[:2])
    exact = np.mean([exact_mean(genes, rules)["mean"] for genes in networks])
    play = {"games": games * studies, **rules.keywords()}
    lines = [tetris_ne.evaluate(tetris_ne.Network(genes), **play).lines for genes in networks]

    covered = []
    for shared in np.split(np.array(lines), studies, axis=1):
        low, high = of_shared_games(rng.choice(shared, size=5)).ci95
        covered.append(low < exact < high)
    assert 0.92 < np.mean(covered) < 0.985


def test_a_lower_bound_is_never_found_worse():
    bound = over_seeds([Score(mean, (mean - 1, math.inf), 9, 9) for mean in (50, 51, 52)])
    found = differences([{"high": summary([90, 91, 92]), "bound": bound}])
    assert bound.ci95 is None
    assert (found[0].real, found[0].hidden_by_cap) == (False, True)
