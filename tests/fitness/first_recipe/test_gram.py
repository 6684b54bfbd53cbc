"""Sums of products against whole-number arithmetic, and modules that are sums of others."""

import numpy as np
import pytest

from tetris_ne.tetris.fitness.judged.first_recipe.gain import Gain
from tetris_ne.tetris.fitness.judged.first_recipe.gram import gram_of
from tetris_ne.tetris.fitness.judged.first_recipe.weights import step_mixing


@pytest.fixture(scope="module")
def differences():
    """Return large differences, as loops give, of which half are sums of two others."""
    rng = np.random.default_rng(0)
    loops = rng.integers(-400, 400, (16, 10_000)) / 2
    return np.vstack([loops, loops + loops[::-1]]).astype(np.float32)


def test_sums_of_products_are_exact(differences):
    halves = (2 * differences).astype(np.int64)
    assert np.array_equal(4 * gram_of(differences), halves @ halves.T)


def test_a_present_module_gains_nothing_beside_modules_that_depend_on_each_other(differences):
    noise = np.random.default_rng(1).normal(0, 100, differences.shape[1]).astype(np.float32)
    verdicts = differences[0] + noise
    present, new = Gain(differences, verdicts).of(np.stack([differences[0], noise]))
    assert present < 0.01
    assert new == pytest.approx(100 * (noise @ noise) / (verdicts @ verdicts), rel=0.03)


def test_whitened_steps_of_such_modules_move_margins_by_no_more_than_a_twentieth(differences):
    weights = np.ones(len(differences))
    mixing = step_mixing(weights, differences, whiten=True)
    moved = np.linalg.norm(mixing @ differences) / np.linalg.norm(weights @ differences)
    # Half of the directions change no margin.
    assert moved == pytest.approx(0.05 / np.sqrt(2), rel=0.01)
