"""A run that tells nothing, or gains nothing, says so."""

import re
from pathlib import Path

import pytest
from common import JUDGED, TINY, read_history, scripted, write_config

import tetris_ne


@pytest.mark.parametrize("config", [TINY, JUDGED | {"validation": {}}])
def test_a_game_in_which_nothing_dies_is_said_to_tell_nothing(config, tmp_path, cli):
    words = ["--set", "fitness.pieces={O: 1}", "--set", "search.generations=1", "--out", "run"]
    result = cli("train", write_config(tmp_path, config), *words)
    assert result.code == 0
    assert result.err.index("cannot tell players apart") < result.err.index("generation 1")
    assert "this game cannot tell the result from the start" in result.out
    # The least that an estimate plays, and no score past what was played.
    played = re.findall(r"from ([\d,]+) moves", result.out)
    assert max(int(pieces.replace(",", "")) for pieces in played) < 2_000_000
    assert read_history(Path("run"))[0].validated < 1_000_000


def test_validation_games_that_are_cut_short_have_no_upper_end():
    run = tetris_ne.train(TINY, settings={"validation.games": 32, "validation.max_pieces": 40})
    assert read_history(run.folder)[-1].validated_high == float("inf")
    assert run.best.origin["lower_bound"]


@pytest.mark.parametrize(
    ("config", "settings", "at_once"),
    [
        (TINY, {"search.sigma": 1e-9}, "all candidates scored the same"),
        (
            JUDGED,
            {"network.start": "flat", "fitness.new_modules": 0},
            "can never change the network",
        ),
    ],
)
def test_a_run_that_changes_nothing_says_so(config, settings, at_once, caplog):
    first_words = []
    tetris_ne.train(
        config, settings=settings, on_generation=lambda _: first_words.append(caplog.text)
    )
    assert at_once in first_words[0]
    assert "never changed the network" in caplog.text


def test_a_run_that_ends_no_better_says_so(tmp_path, cli):
    words = ["--set", "search.sigma=1", "--set", "search.scales.bias=1"]
    result = cli("train", write_config(tmp_path, TINY), *words)
    assert "no generation beat the start in validation, so the start is the champion" in result.err
    assert "The result is no better than the start" in result.out


def test_a_generation_that_beat_the_start_and_then_lost_is_said_to_have(monkeypatch, caplog):
    # The start, generations 4 and 6, and then the play-off, with the best validated first.
    scripted(monkeypatch, [30, 40, 20, 25, 31, 20])
    assert tetris_ne.train(TINY).best.origin["generation"] == 0
    assert "generation 4 led in validation but lost the play-off" in caplog.text
    assert "no generation beat" not in caplog.text
