import numpy as np
import pytest
from scipy import stats

import tetris_ne
from tetris_ne.evaluation.statistics import holm, mean_interval, paired_p_value, rate_interval
from tetris_ne.games.tetris.evaluation.splitting import LEVELS, resample
from tetris_ne.games.tetris.evaluation.trials import TetrisTrial
from tetris_ne.games.tetris.play.backends import backend_named
from tetris_ne.games.tetris.rules.records import GAME
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.pool import Pool


@pytest.mark.parametrize("games", [1, 3, 10, 100])
def test_the_interval_covers_the_mean_of_skewed_scores(games):
    samples = np.random.default_rng(games).exponential(1000, (3000, games))
    low, high = np.array([mean_interval(scores) for scores in samples]).T
    assert 0.935 < ((low < 1000) & (high > 1000)).mean() < 0.985


def test_the_interval_for_a_rate_is_garwoods():
    # Published limits for 10 Poisson events are 4.795 and 18.39.
    np.testing.assert_allclose(rate_interval(1, 10), (1 / 18.39, 1 / 4.795), rtol=1e-3)


def test_significance():
    first, second = np.random.default_rng(0).exponential(1, (2, 50))
    assert paired_p_value(first, second) == pytest.approx(stats.ttest_rel(first, second).pvalue)
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_resampling_keeps_each_games_expected_weight():
    rng, games = np.random.default_rng(0), np.zeros(12, GAME)
    games["rows"][:, 0], games["rows"][:3, 1:6] = 1, 511
    weights, kept = rng.random(12) * np.repeat([1e-9, 1], [3, 9]), np.zeros(12)
    for _ in range(4000):
        parents, new_weights = resample(games, weights, rng.random(LEVELS), 10)
        assert (parents < 3).sum() == 6
        kept += np.bincount(parents, new_weights, 12) / 4000
    np.testing.assert_allclose(kept[3:], weights[3:], atol=0.02)
    np.testing.assert_allclose(kept[:3], weights[:3], atol=0.02e-9)


def test_splitting_finds_the_published_score():
    from tetris_ne.games.tetris.rules.baselines import BASELINES

    trial = TetrisTrial(Rules(10), backend_named("compiled"), budget=1_200_000, splitting=True)
    with Pool() as pool:
        assert trial.score(BASELINES["dellacherie"], 0, pool, id).mean == pytest.approx(
            2299, rel=0.13
        )


def test_an_estimate_agrees_with_played_games():
    played = tetris_ne.evaluate("seed", height=7, games=2000)
    estimate = tetris_ne.estimate("seed", height=7, seconds=2)
    assert estimate.ci95[0] < estimate.mean < estimate.ci95[1]
    assert estimate.mean == pytest.approx(played.mean, rel=0.25)
