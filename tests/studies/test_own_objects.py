"""A study of a user's own optimiser, fitness and modules."""

import numpy as np
import pytest
from scipy import stats

import tetris_ne

TINY = {
    "search": {"generations": 2, "population": 6},
    "fitness": {"height": 4, "games": 3},
    "validation": {"every": 1},
}


class Still:
    def __init__(self, space, population):
        self.start, self.population = space.start, population

    def ask(self, rng):
        return np.tile(self.start, (self.population, 1))

    def tell(self, fitness):
        pass

    def centre(self):
        return self.start

    def step_size(self):
        return 0.0

    def state(self):
        return {}


class AlsoStill(Still):
    pass


@pytest.mark.figures
def test_optimisers_are_varied_tested_against_a_control_and_drawn_by_candidates():
    asked = {
        "vary": {"optimizer": [Still, AlsoStill, "cma"]},
        "seeds": 3,
        "games": 50,
        "control": "cma",
    }
    study = tetris_ne.study(TINY, **asked)
    start = tetris_ne.evaluate("seed", height=4, games=50).mean
    still, _, cma = study.variants
    assert (still["optimizer"], still["mean"], still["spread"]) == (
        "Still",
        pytest.approx(start),
        pytest.approx(0),
    )
    assert cma["spread"] == pytest.approx(stats.tstd([run["mean"] for run in study.runs[6:]]))
    (pair,) = [
        each
        for each in study.differences
        if {each.better, each.worse} == {still["name"], cma["name"]}
    ]
    assert (still["p"], cma["p"]) == (pair.p, None)
    (row,) = [line for line in str(study).splitlines() if "start: seed" in line]
    assert f"{start:.1f}" in row
    for against, ends in (("generations", [0, 1, 2]), ("candidates", [0, 6, 12])):
        assert study.plot_curves(against=against).axes[0].lines[0].get_xdata().tolist() == ends
    assert tetris_ne.study(TINY, **asked).runs == study.runs
    with pytest.raises(tetris_ne.InputError, match="must name one of the variants"):
        tetris_ne.study(TINY, **asked | {"control": "de"})


def test_a_fitness_is_set_and_modules_are_varied():
    def top_row(afterstates):
        return afterstates[:, 16, :, 2].sum(axis=1)

    sizes = set()

    def fitness(network, seed):
        sizes.add((len(network.genes), len(network.weights)))
        return float(network.weights[0])

    vary = {"modules": [None, tetris_ne.Family(top_row)]}
    settings = {"network.modules": 7, "validation.games": 2}
    config = {"search": TINY["search"], "fitness": {"height": 4}}
    study = tetris_ne.study(config, fitness=fitness, vary=vary, settings=settings, seeds=1, games=5)
    assert [(run["modules"], run["status"]) for run in study.runs] == [(7, "done")] * 2
    assert [each["name"] for each in study.variants] == ["modules=null", "modules=top_row"]
    assert (7, 7) in sizes
