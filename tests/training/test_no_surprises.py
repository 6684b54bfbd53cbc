"""Settings take effect or are refused, and no work is lost."""

import json
import re
import resource
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import TINY, StoppedError, assert_same_run, read_history, run, stop_after, write_config

import tetris_ne
from tetris_ne import InputError
from tetris_ne.files import atomic
from tetris_ne.files.source_code import code_digest
from tetris_ne.method.training.config_file import load_config
from tetris_ne.method.training.loop import Trainer
from tetris_ne.method.training.preparing import prepare

STAGED = TINY | {
    "stages": [
        {"search": {"generations": 3}},
        {"repeat": 2, "search": {"generations": 2, "method": "cem"}},
    ]
}


def test_stopping_inside_an_early_stage_keeps_the_plan(tmp_path):
    tetris_ne.train(STAGED, out="whole")
    with pytest.raises(StoppedError):
        tetris_ne.train(STAGED, out="parts", on_generation=stop_after(1))
    assert tetris_ne.resume("parts", generations=2).generations == 2
    assert tetris_ne.resume("parts").generations == 7
    assert_same_run(tmp_path / "whole", tmp_path / "parts")
    assert tetris_ne.resume("parts", generations=9).generations == 9
    assert [row.stage for row in read_history(tmp_path / "parts")] == [1, 1, 1, 2, 2, 3, 3, 3, 3]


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


@pytest.mark.parametrize(
    ("config", "old", "new", "cause"),
    [
        (TINY, "seed: 1", "seed: 2", "seed was 1"),
        (TINY, "height: 5", "height: 6", "fitness.height was 5"),
        (TINY, "prune: 0", "prune: 1", "network.prune was 0"),
        (TINY, "generations: 6", "generations: 2", "less than the 4"),
        (STAGED, "height: 5", "height: 6", "fitness.height above the stages was 5"),
        (STAGED, "generations: 3", "generations: 4", "search.generations of stage 1 was 3"),
    ],
)
def test_an_edit_that_comes_too_late_is_refused(config, old, new, cause):
    with pytest.raises(StoppedError):
        tetris_ne.train(config, out="run", on_generation=stop_after(4))
    Path("run/config.yaml").write_text(Path("run/config.yaml").read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=cause):
        tetris_ne.resume("run")


def test_a_search_too_large_for_memory_is_refused_before_it_starts(tmp_path):
    words = ["train", "quick", "--set", "search.population=10000", "--set", "network.modules=256"]
    result = run(*words, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (4 << 30,) * 2))
    assert result.returncode == 2 and re.search(
        r"needs about 8\.\d GB.*search\.population", result.stderr
    )
    assert not (tmp_path / "runs").exists()


def test_a_set_of_seeds_is_summed_up_resumed_and_plotted(tmp_path, cli, monkeypatch):
    config, generation = write_config(tmp_path, TINY), Trainer._generation

    def fail_in_the_second_run(trainer, *arguments):
        if trainer._config.seed == 8:
            raise OSError("power cut")
        return generation(trainer, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Trainer, "_generation", fail_in_the_second_run)
        assert (
            "resume runs/set"
            in cli("train", config, "--seed", 7, "--seeds", 3, "--out", "runs/set").err
        )
    tetris_ne.train(TINY, out="runs/alone", settings={"seed": 9})
    assert cli("plot", "runs/set").code == 0
    result = cli("resume")
    means = [
        json.loads(Path(f"runs/set/seed-{seed}/scores.json").read_text())["result"]["mean"]
        for seed in (7, 8, 9)
    ]
    assert f"{np.mean(means):.1f}  (95% interval over seeds" in result.out
    assert_same_run(tmp_path / "runs/alone", tmp_path / "runs/set/seed-9")
    assert "no unfinished run" in cli("resume").err


@pytest.mark.plots
def test_files_that_a_viewer_holds_open_do_not_stop_a_run(tmp_path, monkeypatch, caplog):
    tetris_ne.train(TINY, out="whole")
    held, real_open, real_replace = {"history.csv", "progress.png"}, Path.open, Path.replace

    def refuse(path, real):
        if path.name in held:
            raise PermissionError(13, "in use by another process")
        return real()

    monkeypatch.setattr(atomic, "_RETRY_SECONDS", (0,))
    monkeypatch.setattr(Path, "open", lambda p, *a, **k: refuse(p, lambda: real_open(p, *a, **k)))
    monkeypatch.setattr(Path, "replace", lambda p, to: refuse(to, lambda: real_replace(p, to)))
    tetris_ne.train(TINY, out="run", on_generation=lambda row: row.generation == 3 and held.clear())
    assert "history.csv: in use by another process; training goes on" in caplog.text
    assert_same_run(tmp_path / "whole", tmp_path / "run")


def test_each_start_of_a_run_records_its_code_and_libraries(tmp_path):
    tetris_ne.train(TINY, out="run")
    tetris_ne.resume("run", generations=7)
    lines = (tmp_path / "run/versions.jsonl").read_text().splitlines()
    found = [(v["from_generation"], v["numpy"], v["code"]) for v in map(json.loads, lines)]
    assert found == [(1, np.__version__, code_digest()), (7, np.__version__, code_digest())]
