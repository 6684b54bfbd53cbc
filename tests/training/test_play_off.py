"""The choice of the champion, and which pieces each part of a run plays."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from common import JUDGED, TINY, write_config

import tetris_ne
from tetris_ne.games.tetris.evaluation.trials import TetrisTrial
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.seeds import MAX_SEED
from tetris_ne.training import loop as play_off
from tetris_ne.training.loop import Trainer
from tetris_ne.training.state import Validated


def validated(score, reach=10):
    return Validated(np.full((1, 32), score / 1000), score, 1, score - reach, score + reach)


def scores_of(networks):
    return [network.score for network in networks]


def test_the_shortlist_holds_the_three_best_validations():
    finalists = []
    for score in (50, 20, 90, 70, 10, 60):
        finalists = play_off.shortlisted(finalists, validated(score))
    assert scores_of(finalists) == [90, 70, 60]


def test_each_network_that_is_not_clearly_beaten_enters_the_play_off_once():
    finalists = [validated(90), validated(75), validated(60)]
    assert scores_of(play_off._entrants(finalists, validated(80))) == [90, 80, 75]
    assert scores_of(play_off._entrants(finalists, validated(75))) == [90, 75]


@pytest.mark.parametrize(
    ("keys", "lines", "expected"),
    [
        ({"games": 10}, 100, {"games": 40}),
        ({"budget": 1000}, 100, {"budget": 4000}),
        ({"games": 10}, 10_000, {"budget": 1_000_000, "splitting": True}),
    ],
)
def test_the_play_off_is_four_validations_long(keys, lines, expected):
    assert TetrisTrial(Rules(), None, **keys).longer(lines) == TetrisTrial(
        Rules(), None, **expected
    )


def test_the_play_off_finds_the_better_player_though_the_other_was_luckier(monkeypatch):
    seed = tetris_ne.load_network("seed").genes
    entrants = [Validated(seed[:2], 99.0, 1), Validated(seed, 30.0, 2), Validated(seed[:1], 9.0, 3)]
    monkeypatch.setattr(play_off, "_entrants", lambda *_: entrants)
    run = tetris_ne.train(TINY, settings={"search.generations": 3})
    np.testing.assert_array_equal(run.best.genes, seed)


def test_fitness_validation_play_off_and_report_each_have_pieces_of_their_own(cli, monkeypatch):
    seeds = {"fitness": [], "validation": [], "play-off": [], "report": []}

    def spy_on(name, purpose_of):
        original = getattr(TetrisTrial, name)

        def spy(trial, genes, seed, *arguments):
            seeds[purpose_of(trial)].append(seed)
            return original(trial, genes, seed, *arguments)

        monkeypatch.setattr(TetrisTrial, name, spy)

    spy_on("rank", lambda _: "fitness")
    spy_on(
        "score", lambda trial: {2000: "validation", 8000: "play-off", None: "report"}[trial.budget]
    )
    assert cli("train", write_config(Path(), TINY)).code == 0

    distinct = {purpose: set(each) for purpose, each in seeds.items()}
    assert [len(each) for each in distinct.values()] == [6, 1, 1, 1]
    together = set.union(*distinct.values())
    assert len(together) == 9
    assert min(together) > MAX_SEED


RUINOUS = {"search.sigma": 1, "search.scales.bias": 1, "validation.every": 1}


@pytest.mark.parametrize(
    ("config", "settings", "size"),
    [
        (JUDGED, {"network.start": "best-10x10", "network.modules": 2}, 2),
        (TINY, {"network.prune": 4}, 2),
        (TINY, {"stages": [{}, {"network": {"prune": 4}}], "search.generations": 2}, 2),
        (TINY, {"stages": [{}, {"network": {"modules": 9}}]} | RUINOUS, 9),
        (TINY, {"stages": [{"network": {"modules": 12}}, {"network": {"prune": 4}}]} | RUINOUS, 8),
    ],
)
def test_the_champion_has_the_size_that_the_config_asks_for(config, settings, size):
    assert len(tetris_ne.train(config, settings=settings).best.genes) == size


def test_a_start_that_is_filled_up_plays_as_before():
    stages = [{}, {"network": {"modules": 9}}]
    champion = tetris_ne.train(TINY, settings={"stages": stages} | RUINOUS).best
    assert champion.origin["generation"] == 0
    play = partial(tetris_ne.evaluate, height=5, games=20)
    assert play(champion).lines == play("seed").lines


def test_the_play_off_overrules_a_lucky_validation(monkeypatch):
    validate = Trainer._validate

    def lucky_at_the_start(trainer, activity):
        found = validate(trainer, activity)
        return replace(found, score=found.score + 100 * (found.generation == 0), low=0)

    monkeypatch.setattr(Trainer, "_validate", lucky_at_the_start)
    worse = tetris_ne.load_network("seed").genes.copy()
    worse[2, 31] = 0.51
    tetris_ne.Network(worse).save("worse.json")
    assert (
        tetris_ne.train(TINY, settings={"network.start": "worse.json"}).best.origin["generation"]
        > 0
    )
