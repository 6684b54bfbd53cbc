"""The contract that every search method keeps."""

import io

import numpy as np
import pytest

from tetris_ne import SearchSpace
from tetris_ne.method.optimizers import METHODS
from tetris_ne.method.optimizers.ga import distinct_others, roulette, swap_blocks

VARIANTS = [
    ("cma", {}),
    ("cma", {"diagonal": False}),
    ("cma", {"elitist": True}),
    ("cma", {"diagonal": False, "elitist": True, "mean_rate": 0.5}),
    ("de", {}),
    ("de", {"strategy": "rand/1/bin", "bounds": "clip", "f": 0.6}),
    ("de", {"strategy": "rand/2/bin", "bounds": "redraw"}),
    ("de", {"strategy": "current-to-rand/1", "f": 0.8}),
    ("ga", {}),
    ("ga", {"selection": "roulette", "crossover": "one-point"}),
    ("cem", {}),
]
every_variant = pytest.mark.parametrize(("method", "settings"), VARIANTS)


def build(method, settings, size=8, step=0.05):
    steps = np.full(size, step)
    steps[1] = 0
    space = SearchSpace(np.full(size, 0.3), steps, block=2)
    return METHODS[method](population=40, **settings).optimizer(space)


def sphere(points, centre=0.6):
    return -np.square(np.delete(points, 1, axis=-1) - centre).sum(axis=-1)


def advance(optimizer, generations, fitness=sphere):
    asked = []
    for generation in generations:
        asked.append(optimizer.ask(np.random.default_rng(generation)).copy())
        optimizer.tell(fitness(asked[-1]))
    return np.array(asked)


@every_variant
def test_solves_a_sphere(method, settings):
    optimizer = build(method, settings)
    advance(optimizer, range(250))
    assert sphere(optimizer.centre()) > -2e-3


@every_variant
def test_copes_with_noise(method, settings):
    optimizer, rng = build(method, settings), np.random.default_rng(0)
    advance(optimizer, range(250), lambda x: sphere(x) + rng.normal(0, 0.01, len(x)))
    assert sphere(optimizer.centre()) > -0.03


@every_variant
def test_stays_in_bounds_and_leaves_held_genes(method, settings):
    asked = advance(build(method, settings, step=0.5), range(30), lambda x: sphere(x, 1.5))
    assert asked.min() >= 0 and asked.max() <= 1
    assert (asked[:, :, 1] == 0.3).all()


@every_variant
@pytest.mark.parametrize("size", [8, 320])
def test_continues_exactly_from_its_state(method, settings, size):
    first, second, file = build(method, settings, size), build(method, settings, size), io.BytesIO()
    advance(first, range(7))
    np.savez(file, **first.state())
    second.restore(dict(np.load(io.BytesIO(file.getvalue()), allow_pickle=False)))
    np.testing.assert_array_equal(advance(first, range(7, 16)), advance(second, range(7, 16)))


@every_variant
def test_survives_flat_fitness_without_side_effects(method, settings, tmp_path):
    before = np.random.get_state()[1].copy()
    asked = advance(build(method, settings), range(150), lambda x: np.zeros(len(x)))
    assert np.isfinite(asked).all()
    assert (np.random.get_state()[1] == before).all()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("method", ["cma", "de", "ga", "cem"])
def test_each_gene_gets_its_own_step(method):
    space = SearchSpace(np.full(2, 0.5), np.array([0.05, 0.0005]))
    settings = {"redraw_rate": 0} if method == "ga" else {}
    optimizer = METHODS[method](population=400, **settings).optimizer(space)
    wide, narrow = optimizer.ask(np.random.default_rng(0)).std(axis=0)
    assert 70 < wide / narrow < 140


@pytest.mark.parametrize(
    ("method", "settings"), [("cma", {"elitist": True}), ("de", {}), ("ga", {})]
)
def test_a_lucky_survivor_is_scored_again(method, settings):
    optimizer = build(method, settings)
    first, second = advance(optimizer, range(2), lambda x: np.eye(len(x))[25])
    assert (second == first[25]).all(axis=1).any()


def test_a_de_restart_keeps_the_best_and_scatters_the_rest():
    optimizer = build("de", {"restart_after": 3})
    advance(optimizer, range(60))
    narrow = optimizer.step_size()
    asked = advance(
        optimizer, range(4), lambda x: sphere(x) - 1 - np.random.default_rng(0).random()
    )
    assert optimizer.step_size() > 3 * narrow
    assert sphere(asked[-1]).max() >= sphere(asked[0]).max()


def test_operators():
    rng = np.random.default_rng(0)
    others = distinct_others(rng, 6, 5)
    assert all({i, *row} == set(range(6)) for i, row in enumerate(others.tolist()))
    shares = np.bincount(roulette(rng, np.array([5.0, 6, 8]), 20_000)) / 20_000
    np.testing.assert_allclose(shares, [0, 0.25, 0.75], atol=0.02)
    blocks = swap_blocks(rng, np.zeros((50, 12)), np.ones((50, 12)), 4).reshape(-1, 4).sum(axis=1)
    assert set(blocks) == {0, 4}


@pytest.mark.parametrize("diagonal", [True, False])
def test_cma_names_what_it_cannot_save_or_restore(diagonal, caplog):
    optimizer = build("cma", {"diagonal": diagonal})
    advance(optimizer, range(2))
    whole = optimizer.state()
    build("cma", {"diagonal": diagonal}).restore(whole)
    assert not caplog.text

    del optimizer._strategy.pc  # as under a version of cma that calls it otherwise
    partial = optimizer.state()
    assert "could not save CMA-ES's covariance_path (pc)" in caplog.text
    build("cma", {"diagonal": diagonal}).restore(partial)
    assert "could not restore CMA-ES's covariance_path (pc)" in caplog.text


def test_cem_fits_its_elites_and_adds_a_noise_that_decays():
    optimizer = build("cem", {"noise": 0.5, "noise_decay": 0.6}, step=0.001)
    for generation in range(3):
        asked = advance(optimizer, [generation])[0]
        elites = asked[np.argsort(-sphere(asked))[:10]]
        variances = np.delete(elites, 1, axis=1).var(axis=0) / 0.001**2
        np.testing.assert_allclose(optimizer.centre(), elites.mean(axis=0))
        expected = variances.mean() + 0.5 * 0.6**generation
        assert optimizer.step_size() ** 2 == pytest.approx(expected)
