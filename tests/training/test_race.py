"""A race between several starts."""

import numpy as np
import pytest
import yaml
from common import JUDGED, TINY, StoppedError, assert_same_run, scripted, stop_after

import tetris_ne
from tetris_ne.method.direct_search import PlayedSettings
from tetris_ne.method.policy_iteration import JudgedSettings
from tetris_ne.support.terminal import ProgressBar
from tetris_ne.training.state import read_state

STAGES = [
    {"search": {"generations": 1}, "network": {"modules": 8}},
    {"search": {"generations": 2}, "network": {"modules": 10}},
    {"search": {"generations": 2}},
]
RACE = TINY | {"race": {"starts": 3, "stages": 2}, "stages": STAGES}


def test_each_heat_begins_anew_and_the_best_goes_on(monkeypatch, tmp_path):
    opened, states = [], {}
    open_stage = JudgedSettings.open

    def spy(settings, plan, pool, genes, saved):
        opened.append((genes.copy(), {name: array.copy() for name, array in saved.items()}))
        return open_stage(settings, plan, pool, genes, saved)

    def keep(row):
        states[row.generation] = read_state(tmp_path / "run/state.npz")

    # Of the start, the heats, the end and the play-off.
    scripted(monkeypatch, [1, 50, 90, 70, 80, *[1000] * 9])
    monkeypatch.setattr(JudgedSettings, "open", spy)
    stages = [{"search": {"generations": 1}}] * 2
    config = JUDGED | {"race": {"starts": 4}, "stages": stages}
    history = tetris_ne.train(config, out="run", on_generation=keep).history

    *heats, (genes, saved) = opened
    for start, nothing in heats:
        np.testing.assert_array_equal(start, tetris_ne.load_network("seed").genes)
        assert not nothing
    assert [row.validated for row in history[:4]] == [50, 90, 70, 80]
    assert len({states[heat].centre.tobytes() for heat in (1, 2, 3, 4)}) == 4
    winner = states[2]
    np.testing.assert_array_equal(genes, winner.centre)
    np.testing.assert_array_equal(saved["risk_critic"], winner.fitness["risk_critic"])
    assert (np.diff([row.pieces for row in history]) > 0).all()


def test_each_heat_draws_a_random_start_of_its_own(monkeypatch):
    opened = []
    open_stage = PlayedSettings.open

    def spy(settings, plan, pool, genes, saved):
        opened.append(genes)
        return open_stage(settings, plan, pool, genes, saved)

    monkeypatch.setattr(PlayedSettings, "open", spy)
    config = TINY | {"race": {"starts": 3}, "stages": [{"search": {"generations": 1}}] * 2}
    run = tetris_ne.train(config, settings={"network.start": "random"})
    np.testing.assert_array_equal(
        opened[0], tetris_ne.load_network(run.folder / "start.json").genes
    )
    assert len(np.unique(opened[:3])) == 3 * 6 * 32


def test_progress_does_not_give_one_start_the_score_of_another(monkeypatch, cli, tmp_path):
    shown = []
    monkeypatch.setattr(ProgressBar, "update", lambda _, done, words: shown.append((done, words)))
    (tmp_path / "race.yaml").write_text(yaml.safe_dump(RACE))
    cli("train", "race.yaml", "--set", "validation.every=100")
    of_the_winner = [words for done, words in shown if 9 < done < 10]
    assert of_the_winner
    assert not any("validated" in words for words in of_the_winner)


def test_it_resumes_exactly_from_every_generation(tmp_path):
    whole = tetris_ne.train(RACE, out="whole")
    assert [row.modules for row in whole.history] == [8, 10, 10] * 3 + [10, 10]
    with pytest.raises(StoppedError):
        tetris_ne.train(RACE, out="parts", on_generation=stop_after(1))
    for generation in range(2, 12):
        if generation % 2:
            tetris_ne.resume("parts", generations=generation)
        else:
            with pytest.raises(StoppedError):
                tetris_ne.resume("parts", on_generation=stop_after(generation))
    assert_same_run(tmp_path / "whole", tmp_path / "parts")


def test_a_race_needs_a_stage_for_its_winner():
    with pytest.raises(tetris_ne.InputError, match="needs a stage after them"):
        tetris_ne.train(RACE, settings={"race.stages": 3})
