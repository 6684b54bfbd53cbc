"""A user's own fitness."""

import threading

import numpy as np
import pytest
from common import TINY, StoppedError, assert_same_run, stop_after
from matplotlib.text import Text

import tetris_ne
from tetris_ne.training.run_plot import read_record

CONFIG = {
    "search": {"population": 12, "generations": 12, "hold": ["input", "shape", "taps"]},
    "fitness": {"height": 5},
    "validation": {"every": 4},
}


def near_three(network, seed):
    """This wants the weight of the holes at +3, which is ruin for the lines."""
    noise = np.random.RandomState(seed).normal(0, 0.01)
    return noise - abs(network.modules[4].weight - 3)


def test_the_function_moves_the_search_and_chooses_the_champion(tmp_path):
    run = tetris_ne.train(CONFIG, fitness=near_three, settings={"search.generations": 24})
    assert run.best.modules[4].weight == pytest.approx(3, abs=0.5)
    low, high = run.best.origin["ci95"]
    assert low < run.best.origin["validated"] < high
    assert run.best.origin["validated"] == pytest.approx(near_three(run.best, 0), abs=0.05)
    assert read_record(run.folder).game is None  # so no published lines are drawn beside it


def test_a_run_names_no_game_since_it_played_none(capsys):
    settings = {"search.generations": 2}
    run = tetris_ne.train(CONFIG, fitness=near_three, settings=settings, progress=True)
    for name in ("start.json", "best.json", "latest.json"):
        assert tetris_ne.load_network(run.folder / name).game is None
    with pytest.raises(tetris_ne.InputError, match="records no game"):
        tetris_ne.evaluate(run.folder, as_trained=True)
    words = [text.get_text() for text in tetris_ne.plot(run).findobj(Text)]
    assert "modules" in words
    assert "height" not in "".join([*words, capsys.readouterr().err])


def test_it_resumes_exactly(tmp_path):
    tetris_ne.train(CONFIG, fitness=near_three, out="whole")
    with pytest.raises(StoppedError):
        tetris_ne.train(CONFIG, fitness=near_three, out="parts", on_generation=stop_after(5))
    with pytest.raises(tetris_ne.InputError, match="needs `fitness=`"):
        tetris_ne.resume("parts")
    tetris_ne.resume("parts", fitness=near_three)
    assert_same_run(tmp_path / "whole", tmp_path / "parts")


def test_candidates_share_a_seed_that_nothing_else_has():
    seeds = []

    def record(network, seed):
        assert threading.current_thread() is caller
        seeds.append(seed)
        return near_three(network, seed)

    caller = threading.current_thread()
    settings = {"search.generations": 2, "validation.games": 3}
    tetris_ne.train(CONFIG, fitness=record, settings=settings)
    start, first, second, last = np.split(seeds[:30], [3, 15, 27])
    assert list(start) == list(last)
    assert len({*first}) == len({*second}) == 1
    assert len({*start, *first, *second}) == 5
    assert min(seeds) >= 2**31


@pytest.mark.parametrize("value", [float("nan"), None, "3", [1.0], np.ones(2)])
def test_what_is_no_number_is_refused(value):
    with pytest.raises(tetris_ne.InputError, match="must return a finite number"):
        tetris_ne.train(CONFIG, fitness=lambda network, seed: value)


def test_a_function_that_would_be_ignored_is_refused():
    with pytest.raises(tetris_ne.InputError, match="kind=played"):
        tetris_ne.train(CONFIG, fitness=near_three, settings={"search.method": "critic"})
    run = tetris_ne.train(TINY, settings={"search.generations": 1})
    with pytest.raises(tetris_ne.InputError, match="no effect"):
        tetris_ne.resume(run.folder, generations=2, fitness=near_three)


@pytest.mark.parametrize("config", [None, "evolve", "quick"])
def test_it_replaces_the_fitness_of_a_shipped_config(config):
    settings = {"search.generations": 1, "network.modules": 6, "search.whiten": False}
    run = tetris_ne.train(config, fitness=near_three, settings=settings)
    assert run.best.origin["validated"] < 0
