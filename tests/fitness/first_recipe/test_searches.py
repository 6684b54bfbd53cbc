"""The searches inside a fitness, each on a problem whose answer is known."""

import numpy as np
import pytest
from small_game import SEED

from tetris_ne.method.fitness.plan import Custom
from tetris_ne.method.networks.genes import WEIGHT, with_weights
from tetris_ne.method.search.base import SearchSpace
from tetris_ne.method.training.schema import schema_for
from tetris_ne.method.training.stages import stage_plan
from tetris_ne.tetris.fitness.judged.first_recipe.module_search import search_module
from tetris_ne.tetris.fitness.judged.first_recipe.weight_search import search_weights
from tetris_ne.tetris.fitness.judged.modules import TetrisModules
from tetris_ne.tetris.fitness.policy_gradient.adam import Adam
from tetris_ne.tetris.network import genes as g


def plan_with(custom=None):
    method = "custom" if custom else "cma"
    keys = {"search": {"method": method, "population": 12, "sigma": 0.15}}
    return stage_plan(schema_for({}).config(seed=0, **keys), 0, Custom(custom))


def test_a_search_hands_on_the_best_modules_that_it_met():
    worth_of_taps = np.random.default_rng(0).random(20)
    met = []

    def gains_of(genes):
        return 50 + g.decode(genes)["taps"] @ worth_of_taps

    def recorded(genes):
        met.extend(gains_of(genes))
        return gains_of(genes)

    modules = TetrisModules(plan_with(), None, None)
    result = search_module(
        lambda _: None, modules=modules, start=SEED[3], gains_of=recorded, generations=8, seed=1
    )
    assert gains_of(result.modules) == pytest.approx(sorted(met, reverse=True)[:4])
    assert result.gain == max(met)
    assert result.gain > met[0] + 1


@pytest.mark.parametrize(("offered", "expected"), [([2, 1], [2, 1]), ([1, 3], [1, 1])])
def test_searched_weights_are_taken_only_if_they_do_better(offered, expected):
    point = with_weights(SEED[:2], np.array(offered)).ravel()

    class Stubborn:
        def __init__(self, space, population):
            pass

        def centre(self):
            return point

    differences = np.random.default_rng(2).normal(size=(2, 500)).astype(np.float32)
    found = search_weights(
        lambda _: None,
        plan=plan_with(Stubborn),
        genes=with_weights(SEED[:2], np.ones(2)),
        differences=differences,
        verdicts=differences[0],
        generations=0,
        seed=0,
    )
    assert g.decode(found)["weight"].tolist() == expected


def test_adam_climbs_to_the_top_of_a_parabola():
    steps = np.zeros(SEED.shape)
    steps[:, WEIGHT] = 0.002
    adam = Adam(SearchSpace(SEED.ravel(), steps.ravel(), block=32))
    top = np.linspace(0.4, 0.6, 6)
    for _ in range(400):
        adam.climb(top - adam.genes[:, WEIGHT])
    np.testing.assert_allclose(adam.genes[:, WEIGHT], top, atol=1e-3)
    np.testing.assert_array_equal(adam.genes[:, :WEIGHT], SEED[:, :WEIGHT])
