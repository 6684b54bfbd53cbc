"""Intervals and tests of games that end at a line limit."""

import numpy as np
import pytest
from common import BRIEF, TINY, score_of_games

import tetris_ne
from tetris_ne import Evaluation
from tetris_ne.evaluation.compare import comparison_of
from tetris_ne.evaluation.statistics import capped
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.studies.over_seeds import differences, over_seeds


def result(scores):
    unused = dict.fromkeys(["ci95", "median", "pieces", "truncated", "seconds"], 0)
    return Evaluation(games=len(scores), mean=scores.mean(), points=scores.tolist(), **unused)


def lines(rng, games, chance):
    """One dies at once by that chance, and else overshoots. The other is always a little short."""
    rare = np.where(rng.random(games) < chance, 0, rng.integers(100, 104, games))
    return rare, rng.binomial(100, 1 - chance, games)


def points_with_deaths(rng, games, chance):
    rare = np.where(rng.random(games) < chance, 0, rng.normal(1e6, 1e3, games))
    return rare, rng.normal(1e6 * (1 - chance), 1e3, games)


def points_with_tetrises(rng, games, chance):
    return rng.poisson(1200 * chance, games), 1200 * (rng.random(games) < chance)


EQUAL_PLAYERS = pytest.mark.parametrize(
    ("players", "rules"),
    [
        (lines, Rules(line_limit=100)),
        (points_with_deaths, Rules(scoring="nes")),
        (points_with_tetrises, Rules(scoring="1,0,0,1200")),
    ],
)


@EQUAL_PLAYERS
@pytest.mark.parametrize("games", [20, 300])
@pytest.mark.parametrize("rare_events", [1, 3, 5, 8])
def test_equal_players_differ_significantly_at_most_once_in_twenty(
    players, rules, games, rare_events
):
    rng = np.random.default_rng(0)
    in_comparisons = []
    in_studies = []
    for _ in range(300):
        scores = dict(zip("ab", players(rng, games, rare_events / games), strict=True))
        results = {name: result(each) for name, each in scores.items()}
        in_comparisons.append(comparison_of(results, rules).differences[0].real)
        variants = {
            name: over_seeds([score_of_games(capped(each, rules.limit))] * 3, rules.limit)
            for name, each in scores.items()
        }
        in_studies.append(differences([variants])[0].real)
    assert np.mean(in_comparisons) <= 0.05
    assert np.mean(in_studies) <= 0.05


def test_going_past_the_limit_is_no_skill():
    past, exact = result(np.full(5000, 103)), result(np.full(5000, 100))
    (pair,) = comparison_of({"past": past, "exact": exact}, Rules(line_limit=100)).differences
    assert pair.p == 1
    run = tetris_ne.train(TINY, settings={"fitness.height": 12, "fitness.line_limit": 5})
    assert {row.best for row in run.history} == {run.best.origin["validated"]} == {5}


def test_a_player_that_dies_more_is_found_worse():
    found = tetris_ne.compare("dt10", "seed", height=7, line_limit=100, games=1000)
    assert [(pair.better, pair.real) for pair in found.differences] == [("dt10", True)]


def test_a_clear_that_was_never_seen_is_allowed_for():
    played = tetris_ne.evaluate("best-10x20", scoring="0,0,0,1200", seed=1)
    assert played.mean == 0 and 3.6 < played.ci95[1] < 50


@pytest.mark.parametrize(
    ("rules", "highest"),
    [
        ({"line_limit": 40}, 43),
        ({"scoring": "1,0,0,0", "line_limit": 9}, 9),
        # A single first, so that the second tetris comes from 5 lines.
        ({"scoring": "10,40,90,160", "line_limit": 6}, 330),
        ({"scoring": "guideline", "line_limit": 11}, 800 + 800 + 300 + 2 * 800),
    ],
)
def test_no_interval_goes_past_a_perfect_game(rules, highest):
    assert tetris_ne.evaluate("seed", games=1, **rules).ci95[1] == highest


def test_no_interval_of_a_study_or_a_validation_goes_past_the_limit():
    found = tetris_ne.study(BRIEF, settings={"fitness.line_limit": 3}, seeds=2, games=5)
    run = tetris_ne.load_run(found.folder / found.runs[0]["folder"])
    highs = [row["ci95_high"] for row in found.runs + found.variants]
    assert set(highs) == {run.history[-1].validated_high} == {3}
