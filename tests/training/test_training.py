import numpy as np
import pytest
from common import TINY, StoppedError, assert_same_run, read_history, stop_after

import tetris_ne
from tetris_ne import InputError

STAGED = TINY | {
    "stages": [
        {"network": {"modules": 10}, "search": {"generations": 2, "whiten": True}},
        {
            "network": {"prune": 3, "modules": 11},
            "search": {"generations": 2, "method": "de", "hold": ["taps"]},
            "fitness": {"height": 6, "pieces": {"S": 2, "I": 1, "T": 1}, "games": 2},
        },
        {"search": {"generations": 2, "diagonal": False, "elitist": True}},
    ]
}


@pytest.mark.plots
def test_a_run_folder_holds_what_it_promises(tmp_path):
    run = tetris_ne.train(TINY)
    assert run.folder.parent.name == "runs"
    names = {"config.yaml", "history.csv", "best.json", "latest.json", "progress.png", "state.npz"}
    assert names <= {path.name for path in run.folder.iterdir()}
    rows = read_history(run.folder)
    assert [row.generation for row in rows] == [1, 2, 3, 4, 5, 6]
    assert [row.generation for row in rows if row.validated] == [4, 6]
    assert rows[-1].pieces == 6 * 12 * 300
    np.testing.assert_array_equal(tetris_ne.load_network(run.folder).genes, run.best.genes)


def test_workers_change_nothing_and_seeds_do(tmp_path):
    for out, seed, workers in (("a", 0, 1), ("b", 0, 3), ("c", 1, 1)):
        tetris_ne.train(TINY, out=out, settings={"seed": seed}, workers=workers)
    assert_same_run(tmp_path / "a", tmp_path / "b")
    assert read_history(tmp_path / "a") != read_history(tmp_path / "c")


def test_stages_resume_at_their_ends_and_in_their_middles(tmp_path):
    tetris_ne.train(STAGED, out="whole")
    with pytest.raises(StoppedError):
        tetris_ne.train(STAGED, out="parts", on_generation=stop_after(1))
    for generation in (2, 3, 5):
        with pytest.raises(StoppedError):
            tetris_ne.resume("parts", on_generation=stop_after(generation))
    tetris_ne.resume("parts")
    assert_same_run(tmp_path / "whole", tmp_path / "parts")
    assert [row.modules for row in read_history(tmp_path / "whole")] == [10, 10, 11, 11, 11, 11]


@pytest.mark.parametrize("method", ["cma", "de", "ga", "cem"])
def test_an_extended_run_equals_a_longer_one(method, tmp_path):
    settings = {"search.method": method}
    tetris_ne.train(TINY, out="long", settings=settings)
    tetris_ne.train(TINY, out="short", settings=settings | {"search.generations": 3})
    tetris_ne.resume("short", generations=6)
    assert_same_run(tmp_path / "long", tmp_path / "short")


@pytest.mark.parametrize("method", ["cma", "de", "ga", "cem"])
def test_each_method_improves_on_the_seed_with_its_defaults(method):
    fitness = {"height": 5, "budget": 1500}
    run = tetris_ne.train({"search": {"method": method, "generations": 30}, "fitness": fitness})
    seed, best = (tetris_ne.evaluate(each, height=5, games=4000) for each in ("seed", run.best))
    assert best.ci95[0] > seed.ci95[1]


@pytest.mark.parametrize("start", ["flat", "random"])
def test_starts_from_nothing(start):
    run = tetris_ne.train(TINY | {"network": {"start": start, "modules": 3}})
    genes = tetris_ne.load_network(run.folder / "start.json").genes
    assert genes.shape == (3, 32) and (genes == 0.5).all() == (start == "flat")


def test_held_and_switched_off_genes_stay():
    settings = {"search.hold": ["taps"], "network.switch_off": ["loop"]}
    latest = tetris_ne.train(TINY, settings=settings).latest.genes
    seed = tetris_ne.load_network("seed").genes
    assert (latest[:, 2:22] == seed[:, 2:22]).all() and (latest[:, 26] < 0.5).all()
    assert (latest[:, 31] != seed[:, 31]).all()


def test_the_champion_is_never_worse_than_the_start():
    run = tetris_ne.train(
        TINY, settings={"search.sigma": 1, "search.scales.bias": 1, "network.modules": 8}
    )
    np.testing.assert_array_equal(run.best.genes[:6], tetris_ne.load_network("seed").genes)
    assert [module.weight for module in run.best.modules[6:]] == [0, 0]


def test_a_custom_run_needs_its_optimiser():
    with pytest.raises(InputError, match="optimizer="):
        tetris_ne.train(TINY, settings={"search.method": "custom"})


def test_stopping_inside_an_early_stage_keeps_the_plan(tmp_path):
    stages = [
        {"search": {"generations": 3}},
        {"repeat": 2, "search": {"generations": 2, "method": "cem"}},
    ]
    tetris_ne.train(TINY | {"stages": stages}, out="whole")
    with pytest.raises(StoppedError):
        tetris_ne.train(TINY | {"stages": stages}, out="parts", on_generation=stop_after(1))
    assert tetris_ne.resume("parts", generations=2).generations == 2
    assert tetris_ne.resume("parts").generations == 7
    assert_same_run(tmp_path / "whole", tmp_path / "parts")
    assert tetris_ne.resume("parts", generations=9).generations == 9
    assert [row.stage for row in read_history(tmp_path / "parts")] == [1, 1, 1, 2, 2, 3, 3, 3, 3]
