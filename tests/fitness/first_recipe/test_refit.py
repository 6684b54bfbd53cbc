"""The refit and pruning against least squares on the whole table, tried in every way."""

import numpy as np
import pytest

from tetris_ne.method.regression.pruning import pruned
from tetris_ne.tetris.fitness.judged.first_recipe.refit import Refit
from tetris_ne.tetris.fitness.judged.first_recipe.weights import expected_verdicts, step_mixing

CALLS = 3000


def correlated(rng, modules):
    """Return differences [module, call] of unequal sizes that share three hidden causes."""
    shared = rng.normal(0, 0.5, (modules, 3)) @ rng.normal(size=(3, CALLS))
    return (shared + rng.normal(size=(modules, CALLS))) * rng.uniform(0.5, 2, (modules, 1))


def fit(table, wanted):
    """Return the weights of a regression on the rows of `table`, and its mean squared error."""
    weights = np.linalg.lstsq(table.T, wanted)[0]
    return weights, np.mean((weights @ table - wanted) ** 2)


def rms(values):
    return np.sqrt(np.mean(values**2))


@pytest.mark.parametrize("seed", range(4))
def test_modules_join_in_the_order_of_forward_selection_until_only_chance_is_left(seed):
    rng = np.random.default_rng(seed)
    table = correlated(rng, 14)
    verdicts = [1, -1, 0.5, 0.9, -0.6, 0.4] @ table[[0, 1, 2, 11, 4, 7]] + rng.normal(size=CALLS)
    members = [0, 1, 2]
    while len(members) < 14:
        others = [module for module in range(14) if module not in members]
        best = min(others, key=lambda module: fit(table[[*members, module]], verdicts)[1])
        gain = fit(table[members], verdicts)[1] - fit(table[[*members, best]], verdicts)[1]
        if gain < 10 * np.mean(verdicts**2) / CALLS:
            break
        members.append(best)
    refit = Refit(table, verdicts, np.ones(3), lead=1.0)
    refit.add(range(3, 14), count=11)
    assert refit.members == members
    assert {11, 4, 7} <= set(members) and len(members) < 9
    assert refit.weights.tolist() == [1] * 3 + [0] * (len(members) - 3)


@pytest.mark.parametrize("rate", [0.25, 1.0])
def test_the_weights_go_that_share_of_the_way_to_the_regressions(rate):
    rng = np.random.default_rng(0)
    table = correlated(rng, 5)
    weights = np.array([3.0, -2, 1, 4, 0])
    verdicts = 0.1 * (weights + rng.normal(size=5)) @ table + rng.normal(0, 0.1, CALLS)
    verdict_per_margin = fit(weights[None] @ table, verdicts)[0]
    goal = fit(table, verdicts)[0] / verdict_per_margin
    refit = Refit(table, verdicts, weights, lead=1000.0)
    refit.step_weights(rate)
    np.testing.assert_allclose(refit.weights, weights + rate * (goal - weights), atol=3e-3)


def test_a_step_changes_the_margins_by_at_most_a_share_of_the_lead():
    rng = np.random.default_rng(1)
    table = correlated(rng, 5)
    weights = np.ones(5)
    refit = Refit(table, [2, 0, 1, 3, -1] @ table, weights, lead=2.0)
    refit.step_weights(1.0)
    assert rms((refit.weights - weights) @ table) == pytest.approx(0.3 * 2, rel=1e-3)


def test_a_step_counts_in_a_clear_call_against_that_calls_own_margin():
    rng = np.random.default_rng(1)
    close, clear = correlated(rng, 5), 4 * correlated(rng, 5)
    weights = np.ones(5)
    refit = Refit(np.hstack([close, clear]), [2, 0, 1, 3, -1] @ close, weights, lead=2.0)
    refit.step_weights(1.0)
    step = refit.weights - weights
    in_clear_calls = step @ clear * 2 / (2 + abs(weights @ clear))
    size = np.sqrt(rms(step @ close) ** 2 + 0.5 * rms(in_clear_calls) ** 2)
    assert size == pytest.approx(0.3 * 2, rel=1e-3)


@pytest.mark.parametrize(("lead", "expected"), [(100.0, [0, 3]), (2.5, [0, 2]), (0.1, [0, 1])])
def test_a_revision_is_the_best_candidate_that_is_a_safe_step(lead, expected):
    rng = np.random.default_rng(2)
    kept, present, missing, useless = rng.normal(size=(4, CALLS))
    table = np.array([kept, present, present + 0.5 * missing, present + 3 * missing, useless])
    refit = Refit(table, kept + present + 3 * missing, np.ones(2), lead)
    refit.replace(1, candidates=[2, 3, 4])
    assert refit.members == expected
    nearest, _ = fit(table[expected], kept + present)
    np.testing.assert_allclose(refit.weights, nearest, atol=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_pruning_is_backward_elimination(seed):
    rng = np.random.default_rng(seed)
    table = correlated(rng, 9)
    weights = rng.normal(size=9)
    margins = weights @ table
    members = list(range(9))
    while len(members) > 3:
        smaller = [[other for other in members if other != gone] for gone in members]
        members = min(smaller, key=lambda some: fit(table[some], margins)[1])
    refit = Refit(table, margins, weights, lead=1.0)
    refit.prune_to(3)
    assert refit.members == members
    np.testing.assert_allclose(refit.weights, fit(table[members], margins)[0], atol=2e-3)


def test_a_module_that_only_prevents_blunders_survives_pruning():
    rng = np.random.default_rng(3)
    table = rng.normal(size=(3, 2 * CALLS))
    table[2, :CALLS] = 0  # it never shows in a close call
    weights = np.array([1, 0.2, 1])
    refit = Refit(table, weights @ table[:, :CALLS], weights, lead=2.0)
    refit.prune_to(2)
    assert refit.members == [0, 2]


def test_a_constant_module_goes_first_and_one_module_always_stays():
    weights = np.array([1.0, 9, 2])
    kept, _ = pruned(np.eye(3), weights, count=1, varies=np.array([True, False, True]))
    assert kept.tolist() == [True, False, True]
    kept, _ = pruned(np.eye(3), weights, count=5)
    assert kept.tolist() == [False, True, False]


def test_the_weights_fitness_rewards_leaning_to_the_safer_side_at_any_scale():
    differences = np.array([[1, -1, 1, 1]], np.float32)
    verdicts = np.array([0.5, -0.25, 1, -0.75], np.float32)
    found = expected_verdicts(np.array([[1.0], [7.0], [-1.0]]), differences, verdicts)
    np.testing.assert_allclose(found, np.tanh(1) * np.array([1, 1, -1]), rtol=1e-5)


def test_whitened_steps_change_the_margins_equally_in_every_direction():
    table = correlated(np.random.default_rng(4), 6)
    weights = np.arange(6.0)
    changes = step_mixing(weights, table, whiten=True).T @ table
    share = changes @ changes.T / CALLS / rms(weights @ table) ** 2
    np.testing.assert_allclose(share, 0.05**2 / 6 * np.eye(6), atol=1e-6)
