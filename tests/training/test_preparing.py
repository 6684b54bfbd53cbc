"""What is checked before a run begins."""

import re
import resource
from pathlib import Path

import pytest
from common import TINY, run

import tetris_ne
from tetris_ne import InputError
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support import memory
from tetris_ne.training.preparing import prepare


@pytest.mark.parametrize(
    ("settings", "name"),
    [
        ({}, "evolve"),
        ({"search.generations": 5, "network.modules": 16, "search.method": "ga"}, "evolve"),
        ({"validation.games": 9, "fitness.height": 6, "search.hold": ["taps"]}, "evolve"),
        ({"fitness.budget": 1000}, "quick"),
        ({"fitness.splitting": True}, "quick"),
        ({"validation.budget": 1}, "quick"),
        ({"search.method": "critic", "fitness.games": 2}, "quick"),
        ({"stages": [{"fitness": {"games": 2}}]}, "quick"),
    ],
)
def test_settings_without_a_config_get_the_default_that_they_suit(settings, name):
    assert prepare(None, settings)[0].name == name


def test_a_search_too_large_for_memory_is_refused_before_it_starts(tmp_path):
    words = ["train", "quick", "--set", "search.population=10000", "--set", "network.modules=256"]
    result = run(*words, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (4 << 30,) * 2))
    assert result.returncode == 2 and re.search(
        r"needs about 8\.\d GB.*search\.population", result.stderr
    )
    assert not (tmp_path / "runs").exists()


@pytest.mark.parametrize(
    ("settings", "rules"),
    [
        ({"fitness.preview": 1}, Rules(10, preview=1)),
        ({"fitness.budget": 1000}, Rules(10)),
        ({"fitness.games": 2, "fitness.height": 6}, Rules(6)),
        ({"fitness.kind": "played", "fitness.pieces": "sz"}, Rules(10, "sz")),
        ({"search.hold": ["weight"]}, Rules(10)),
    ],
)
def test_settings_that_need_a_played_fitness_keep_the_defaults_board(settings, rules, caplog):
    config, _ = prepare(None, settings)
    assert (config.fitness.kind, config.fitness.rules) == ("played", rules)
    assert config.validation.rules == rules
    assert "do not suit the judged fitness" in caplog.text


def test_whole_games_that_never_end_are_refused():
    with pytest.raises(InputError, match=r"validation\.games.*never dies"):
        tetris_ne.train(TINY, settings={"validation.games": 2, "validation.pieces": {"O": 1}})
    assert not Path("runs").exists()


def test_boards_that_would_not_fit_in_memory_are_refused(monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 1_500_000_000)
    assert prepare(None, {}, workers=2)[0].name == "evolve"
    # A sixth of these boards was measured at 0.94 GB, of which 0.3 GB is the program itself.
    with pytest.raises(InputError, match=r"needs about (3\.[6-9]|4\.[0-4]) GB.*fitness\.boards"):
        prepare(None, {"fitness.boards": 294_912}, workers=2)
