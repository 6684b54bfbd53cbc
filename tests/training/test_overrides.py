"""A setting that is given holds."""

import pytest
from common import JUDGED, TINY

import tetris_ne
from tetris_ne import InputError
from tetris_ne.support.package import shipped_configs
from tetris_ne.training.config_file import load_config
from tetris_ne.training.preparing import champions_size, prepare


@pytest.mark.parametrize("name", shipped_configs())
def test_a_setting_holds_in_every_stage_of_a_shipped_config(name):
    config, start = prepare(name, {"search.generations": 2, "network.modules": 12})
    assert {stage.search.generations for stage in config.plan()} == {2}
    assert champions_size(config, len(start)) == 12


@pytest.mark.parametrize(
    ("source", "settings"),
    [
        ("from-seed", {"fitness.height": 9}),
        ("from-seed", {"fitness": {"height": 9}}),
        ({"extends": "from-seed", "fitness": {"height": 9}, "search": None}, {}),
    ],
)
def test_every_way_to_give_a_key_reaches_a_stage_with_its_own(source, settings):
    config = load_config(source, settings)
    assert {stage.fitness.height for stage in config.plan()} == {9}
    assert config.stages[0].fitness.budget == 10_000


def test_a_key_that_names_a_stage_wins():
    config = load_config("points", {"stages.1.search.generations": 7, "search.generations": 2})
    assert [stage.search.generations for stage in config.plan()] == [2, 7, 2]


def test_a_stage_with_a_method_of_its_own_takes_only_the_keys_of_that_method():
    config = {"stages": [{}, {"search": {"method": "de"}}]}
    first, second = load_config(config, {"search.elitist": True, "search.sigma": 0.5}).plan()
    assert first.search.elitist
    assert (second.search.method, second.search.sigma) == ("de", 0.5)


def test_each_stage_prunes_once():
    config, start = prepare(TINY | {"stages": [{}, {}]}, {"network.prune": 2})
    assert champions_size(config, len(start)) == 2


def test_a_study_of_sizes_has_champions_of_those_sizes():
    config = JUDGED | {"stages": [{}, {"network": {"modules": 24}}]}
    found = tetris_ne.study(config, vary={"network.modules": [6, 7]}, seeds=1, games=10)
    assert [run["modules"] for run in found.runs] == [6, 7]


@pytest.mark.parametrize(
    ("config", "setting", "cause"),
    [
        ("quick", {"search.scales.taps": 2}, "search.hold keeps taps still"),
        ("evolve", {"search.hold": ["weight"]}, "refits every weight"),
        ("quick", {"race.stages": 2}, "no effect, since race.starts is 1"),
        (
            {"search": {"method": "ga", "selection": "roulette"}},
            {"search.tournament_size": 5},
            "no effect, since search.selection is roulette",
        ),
        ("evolve", {"fitness.preview": 1}, "one piece at a time"),
        (
            "evolve",
            {"fitness.kind": "judged", "fitness.budget": 9},
            "setting of the fitness played",
        ),
        ("quick", {"search.method": "de", "search.diagonal": True}, "setting of the method cma"),
    ],
)
def test_a_setting_without_effect_is_refused(config, setting, cause):
    with pytest.raises(InputError, match=cause):
        prepare(config, setting)


@pytest.mark.parametrize("config", ["from-seed", "evolve", "classic"])
def test_another_method_drops_the_keys_of_the_old_one(config):
    assert {
        stage.search.method for stage in load_config(config, {"search.method": "de"}).plan()
    } == {"de"}
