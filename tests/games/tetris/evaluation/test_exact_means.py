"""Every way to measure a player, and its interval, against the exact mean of a small game."""

import numpy as np
import pytest
from small_game import CHANCES, COMPILED, HEIGHT, RULES, SEED, solved_game

import tetris_ne
from tetris_ne.evaluation.statistics import rate_interval, ratio_interval
from tetris_ne.games.tetris.evaluation.estimate import _from_replicas, estimate_mean
from tetris_ne.games.tetris.evaluation.splitting import Ensemble
from tetris_ne.games.tetris.evaluation.trials import TetrisTrial, guessed_lines, trial_to_quote
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.pool import Pool


def covered_share(intervals, truth):
    return np.mean([low < truth < high for low, high in intervals])


def test_the_interval_of_played_games_covers_the_exact_mean():
    played = tetris_ne.evaluate("seed", height=HEIGHT, pieces=CHANCES, games=3000)
    assert covered_share([played.ci95], solved_game().mean_lines) == 1
    assert played.ci95[1] < 1.1 * played.ci95[0]


def scores_of(trial, repeats):
    with Pool(1) as pool:
        return [trial.score(SEED, seed, pool, id) for seed in range(repeats)]


@pytest.mark.parametrize("keys", [{"games": 10}, {"games": 32}, {"budget": 16_000}], ids=str)
def test_a_trial_finds_the_exact_mean_within_its_interval(keys):
    trial = TetrisTrial(RULES, COMPILED, **keys)
    runs = scores_of(trial, repeats=40)
    exact = solved_game().mean_lines
    assert np.mean([run.mean for run in runs]) == pytest.approx(exact, rel=0.1)
    assert covered_share([run.ci95 for run in runs], exact) >= 0.85


def test_splitting_finds_the_exact_lines_per_death_of_the_pieces_that_it_counts():
    """Trouble builds so slowly in this game that a short trial ends before it has settled."""
    trial = TetrisTrial(RULES, COMPILED, budget=80_000, splitting=True)
    runs = scores_of(trial, repeats=20)
    # Each part has 333 games of 63 pieces, of which the first 12 do not count.
    exact = solved_game().lines_per_death(first=12, end=63)
    assert np.mean([run.mean for run in runs]) == pytest.approx(exact, rel=0.05)
    assert covered_share([run.ci95 for run in runs], exact) >= 0.85


def test_splitting_agrees_with_played_games_of_standard_pieces():
    played = tetris_ne.evaluate("seed", height=6, games=5000)
    trial = TetrisTrial(Rules(6), COMPILED, budget=80_000, splitting=True)
    runs = scores_of(trial, repeats=20)
    assert np.mean([run.mean for run in runs]) == pytest.approx(played.mean, rel=0.05)
    assert covered_share([run.ci95 for run in runs], played.mean) >= 0.85


def test_a_short_trial_by_splitting_has_an_interval_that_is_narrow_and_still_covers():
    exact = tetris_ne.solve("seed", width=4, height=6).players[0]["mean"]
    trial = TetrisTrial(Rules(6, width=4), COMPILED, budget=40_000, splitting=True)
    intervals = [run.ci95 for run in scores_of(trial, repeats=40)]
    assert covered_share(intervals, exact) >= 0.9
    assert all(high < 1.5 * low for low, high in intervals)


@pytest.mark.parametrize("height", [5, 9], ids=["by plain play", "by splitting"])
def test_the_guessed_length_of_a_game_is_near_that_of_played_games(height):
    played = tetris_ne.evaluate("seed", height=height, games=300)
    assert guessed_lines(SEED, Rules(height)) == pytest.approx(played.mean, rel=0.3)


def test_an_estimate_finds_the_exact_mean():
    with Pool(1) as pool:
        found = estimate_mean(pool, SEED, RULES, seed=0, seconds=2, on_seconds=lambda _: None)
    assert found.ci95[0] < solved_game().mean_lines < found.ci95[1] < 1.05 * found.mean


@pytest.mark.parametrize(("height", "steady_from"), [(10, 50), (12, 200), (20, 400)])
def test_an_estimate_leaves_out_the_rounds_in_which_its_games_settle(
    monkeypatch, height, steady_from
):
    """The rounds are those from which long ensembles of a strong network die at a steady rate."""

    def deathless_at_first(ensemble, *_):
        ensemble.rounds += 1
        return np.array([[100.0], [ensemble.rounds > steady_from]])

    monkeypatch.setattr(Ensemble, "play_round", deathless_at_first)
    with Pool(1) as pool:
        found = estimate_mean(
            pool, SEED, Rules(height), seed=0, seconds=0.01, on_seconds=lambda _: None
        )
    assert found.mean == 100


def test_the_test_score_of_long_games_is_an_estimate():
    with Pool(1) as pool:
        found = trial_to_quote(Rules(5), expected=1e6).score(SEED, 0, pool, id)
    played = tetris_ne.evaluate("seed", height=5, games=4000)
    assert found.games == 0
    assert found.mean == pytest.approx(played.mean, rel=0.15)


def test_a_trap_that_one_replica_meets_counts_in_the_mean_and_widens_the_interval():
    lines = np.full(20, 1000.0)
    deaths = np.array([181e-6] + [1e-6] * 19)
    found = _from_replicas(lines, deaths, pieces=0)
    assert not found.lower_bound
    assert found.mean == pytest.approx(20_000 / 200e-6)
    assert found.ci95[1] > 15 * found.ci95[0]


@pytest.mark.parametrize("deadly", [1, 2])
def test_the_deaths_of_one_or_two_replicas_give_only_a_bound(deadly):
    deaths = np.zeros(20)
    deaths[:deadly] = 1e-6
    assert _from_replicas(np.full(20, 1000.0), deaths, pieces=0).lower_bound


def test_splitting_keeps_the_weight_of_one_game_and_never_deals_the_same_pieces_twice():
    ensemble = Ensemble(players=1, size=50, seed=0)
    backend = COMPILED([SEED])
    keys = set()
    advance = backend.advance

    def recording(games, *arguments, **keywords):
        keys.update(games["key"].ravel().tolist())
        advance(games, *arguments, **keywords)

    backend.advance = recording
    for _ in range(100):
        ensemble.play_round(backend, Rules(6), lambda _: None)
        assert ensemble.weights.sum() == pytest.approx(1)
    assert len(keys) == 100 * 50


@pytest.mark.parametrize("replicas", [4, 20])
def test_the_interval_of_a_ratio_covers_it_95_times_in_100(replicas):
    rng = np.random.default_rng(replicas)
    lines = rng.gamma(100, 10, (2000, replicas))
    deaths = rng.gamma(8, 0.25, (2000, replicas))
    assert 0.93 < covered_share(map(ratio_interval, lines, deaths), 500) < 0.97


@pytest.mark.parametrize("expected_deaths", [0.5, 5, 200])
def test_the_interval_of_a_rate_covers_it_at_least_95_times_in_100(expected_deaths):
    deaths = np.random.default_rng(0).poisson(expected_deaths, 2000)
    intervals = [rate_interval(1000, count) for count in deaths]
    assert covered_share(intervals, 1000 / expected_deaths) > 0.94


def test_an_estimate_waits_for_a_rare_piece_to_do_its_harm():
    game = {"width": 4, "height": 4, "pieces": {"O": 30, "I": 30, "S": 1}}
    exact = tetris_ne.solve("dellacherie", **game).players[0]["mean"]
    found = [tetris_ne.estimate("dellacherie", seconds=0.01, seed=k, **game) for k in range(5)]
    assert np.mean([each.mean for each in found]) == pytest.approx(exact, rel=0.02)
    assert covered_share([each.ci95 for each in found], exact) >= 0.8


def test_an_estimate_that_cannot_wait_for_a_rare_piece_says_so(monkeypatch, caplog):
    monkeypatch.setattr("tetris_ne.games.tetris.evaluation.estimate._MOST_EXTRA_SECONDS", 0)
    tetris_ne.estimate("seed", seconds=0.01, height=4, pieces={"T": 1e9, "S": 1e-300})
    assert "this estimate may be too high" in caplog.text
