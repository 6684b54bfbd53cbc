"""A run from a trained network goes on in its game, and does not fall below it."""

import numpy as np
import pytest
from common import JUDGED, TINY_2048, StoppedError, assert_same_run, stop_after

import tetris_ne
from tetris_ne import InputError, Network
from tetris_ne.method.policy_iteration import PolicyIteration
from tetris_ne.method.stage import Outcome
from tetris_ne.networks.genes import weights_of, with_weights
from tetris_ne.support.package import shipped_networks
from tetris_ne.training.preparing import prepare


@pytest.mark.parametrize("name", shipped_networks())
def test_without_a_config_it_goes_on_in_the_starts_game_at_its_whole_size(name):
    network = tetris_ne.load_network(name)
    config, _ = prepare(None, {"network.start": name})
    assert config.validation.rules.keywords() == network.game
    assert config.network.modules >= len(network.genes)


def test_a_named_rule_changes_that_rule_alone():
    config, _ = prepare(None, {"network.start": "best-sz", "fitness.height": 12})
    assert config.validation.rules.keywords() == {"height": 12, "pieces": "sz"}


def test_starts_of_different_games_are_refused_with_the_keys_to_set():
    with pytest.raises(InputError, match=r"games differ.*set fitness\.height$"):
        tetris_ne.study(vary={"network.start": ["small", "seed", "best-10x20"]})


@pytest.fixture(params=["tetris", "2048"])
def harmed(request, monkeypatch):
    """A config with a trained start, whose every step turns the weights upside down."""
    if request.param == "tetris":
        config = JUDGED | {"network": {"modules": 12, "start": "start.json"}}
        Network(tetris_ne.load_network("small").genes, game={"height": 5}).save("start.json")
    else:
        config = TINY_2048 | {"network": {"modules": 256, "start": "best-2048"}}

    def harmful(method, *_):
        genes = method._genes
        return Outcome(with_weights(genes, -weights_of(genes)), np.zeros(1), 1.0, moves=0)

    monkeypatch.setattr(PolicyIteration, "generation", harmful)
    return config | {"search": {"generations": 3}}


def test_a_step_that_real_play_finds_worse_is_undone(harmed, tmp_path):
    run = tetris_ne.train(harmed, out="whole")
    start = tetris_ne.load_network(harmed["network"]["start"])
    np.testing.assert_array_equal(run.latest.genes, start.genes)
    with pytest.raises(StoppedError):
        tetris_ne.train(harmed, out="parts", on_generation=stop_after(2))
    tetris_ne.resume("parts")
    assert_same_run(tmp_path / "whole", tmp_path / "parts")
