"""A run that would take long in vain says so before it begins."""

import re

import pytest
from support import TINY

import tetris_ne
from tetris_ne.method.training.preparing import prepare, warn_of_waits
from tetris_ne.tetris.fitness import waits

HELPED = {"height": 20, "pieces": "bag", "hold": True}


def warnings_of(caplog, config, **settings):
    warn_of_waits([prepare(config, settings)] * 2, cores=2)
    return [record.message for record in caplog.records]


def test_a_game_that_nobody_loses_is_told_of_once_with_the_time_of_its_budgets(caplog, monkeypatch):
    monkeypatch.setattr(waits, "guessed_pace", lambda *_: 1000)
    config = {
        "search": {"population": 10, "generations": 20},
        "fitness": HELPED | {"budget": 5000},
        "validation": {"budget": 20_000, "every": 10},
    }
    (warning,) = warnings_of(caplog, config)
    # 200 candidates, three validations and a play-off four times as long: 1,140,000 pieces.
    assert "very roughly 10 minutes" in warning and "lower fitness.height" in warning


def test_whole_games_of_validation_that_take_hours_are_told_of(caplog):
    (warning,) = warnings_of(caplog, TINY | {"validation": {"height": 20, "games": 5000}})
    assert re.search(r"validation\.games: .* \d+ (hours|days)", warning)


@pytest.mark.parametrize("config", ["evolve", "quick", "best-sz", "narrow"])
def test_a_shipped_config_gets_no_warning(caplog, config):
    assert not warnings_of(caplog, config)


def test_the_warning_comes_before_the_run_has_a_folder(caplog, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("tetris_ne.api.training.create_run", stop)
    with pytest.raises(KeyboardInterrupt):
        tetris_ne.train({"fitness": HELPED})
    assert "cannot tell players apart" in caplog.text
