"""Files that a release saved still open, and go on."""

import json
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pytest
from common import FIXTURES, read_history

import tetris_ne
from tetris_ne.training.config_file import load_config
from tetris_ne.training.state import read_state

RELEASE = FIXTURES / "release-0.2.0"


@pytest.mark.parametrize(
    "fixture", sorted(FIXTURES.glob("format-*/*/")), ids=lambda path: "/".join(path.parts[-2:])
)
def test_runs_of_every_format_still_open(fixture, tmp_path):
    run = shutil.copytree(fixture, tmp_path / "run")
    best = tetris_ne.load_network(run)
    np.testing.assert_array_equal(tetris_ne.resume(run).best.genes, best.genes)
    latest = tetris_ne.load_network(run / "latest.json")
    history = read_history(run)
    np.testing.assert_array_equal(tetris_ne.resume(run).latest.genes, latest.genes)
    assert tetris_ne.resume(run, generations=4).generations == 4
    assert [row.mean for row in read_history(run)[:2]] == [row.mean for row in history]
    assert not list(run.glob("*.kept*"))


def test_an_interrupted_judged_run_goes_on_with_its_critic(tmp_path, caplog):
    with tarfile.open(RELEASE / "judged.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    run = tmp_path / "judged"
    before = read_history(run)
    assert [row.modules for row in before] == [8, 10]

    assert tetris_ne.resume(run).generations == 4

    after = read_history(run)
    assert after[:2] == before
    assert read_state(run / "state.npz").fitness["risk_age"] == 4
    # A new critic would first warm up, for several times the pieces of a generation.
    assert after[2].pieces - after[1].pieces < after[0].pieces / 3
    assert not list(run.glob("*.kept*"))


@pytest.mark.parametrize(("name", "age"), [("points", "risk_age"), ("2048", "critic_age")])
def test_an_interrupted_run_goes_on_with_its_close_calls(name, age, tmp_path):
    with tarfile.open(FIXTURES / "with-replay.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    run = tmp_path / name
    before = read_state(run / "state.npz").fitness

    assert tetris_ne.resume(run).generations == 3

    after = read_state(run / "state.npz").fitness
    assert after[age] == after["replay_samples"] == 3
    np.testing.assert_array_equal(after["replay_0_verdicts"], before["replay_0_verdicts"])
    assert not list(run.glob("*.kept*"))


def test_an_evaluation_of_2048_goes_on(cli):
    shutil.copy(FIXTURES / "evaluation-2-of-2048.json", "games.json")
    found = json.loads(cli("evaluate", "greedy", "--games", 4, "--out", "games.json", "--json").out)
    assert found["points"][:3] == [1048, 1516, 3152]
    assert found["points"] == tetris_ne.evaluate("greedy", games=4).points


def test_an_interrupted_set_of_seeds_goes_on(tmp_path, cli):
    runs = shutil.copytree(RELEASE / "seeds", tmp_path / "seeds")
    finished = {path.name: path.read_bytes() for path in (runs / "seed-1").glob("*s*.*")}
    interrupted = read_history(runs / "seed-2")

    result = cli("resume", runs)

    assert result.code == 0 and "The champions of 3 runs" in result.out
    assert "23.6  (22.6 to 24.7; 2,000 games)" in result.out
    for name in ("scores.json", "state.npz", "history.csv"):
        assert (runs / "seed-1" / name).read_bytes() == finished[name]
    assert read_history(runs / "seed-2")[:2] == interrupted
    assert [len(read_history(runs / f"seed-{seed}")) for seed in (1, 2, 3)] == [4, 4, 4]
    assert not list(runs.glob("*/*.kept*"))


def test_an_interrupted_evaluation_goes_on_inside_its_games(cli):
    shutil.copy(RELEASE / "evaluation.json", "games.json")
    words = ["--height", 16, "--games", 4, "--max-pieces", 1_500_000, "--seed", 3, "--json"]
    found = json.loads(cli("evaluate", "seed", *words, "--out", "games.json").out)
    # What the release itself went on to.
    assert found["lines"] == [36756, 372667, 420607, 576142]


def test_an_interrupted_evaluation_goes_on_with_its_width_and_its_held_pieces(cli):
    shutil.copy(FIXTURES / "narrow-hold-evaluation.json", "games.json")
    words = ["--width", 5, "--height", 6, "--pieces", "bag", "--hold", "--games", 2, "--json"]
    found = json.loads(cli("evaluate", "seed", *words, "--out", "games.json").out)
    # What the same games give when they are played in one go.
    assert found["lines"] == [53, 537]


def test_an_evaluation_of_format_2_goes_on_with_all_that_its_games_remember(cli):
    shutil.copy(FIXTURES / "evaluation-2.json", "games.json")
    rules = ["--width", 5, "--height", 5, "--pieces", "bag", "--hold", "--preview", 1]
    words = [*rules, "--expand", 2, "--games", 2, "--json", "--out", "games.json"]
    # What the same games give when they are played in one go.
    assert json.loads(cli("evaluate", "seed", *words).out)["lines"] == [2101, 2483]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"dealt": 55, ', "", "was damaged"),
        ('"held": 1, "can_swap": 1', '"held": -1, "can_swap": 0', "could be under way"),
    ],
    ids=["without its bag", "swapped with nothing held"],
)
def test_a_saved_game_that_could_not_be_is_refused(old, new, cause, cli):
    Path("games.json").write_text((FIXTURES / "evaluation-2.json").read_text().replace(old, new))
    rules = ["--width", 5, "--height", 5, "--pieces", "bag", "--hold", "--preview", 1]
    result = cli("evaluate", "seed", *rules, "--expand", 2, "--games", 2, "--out", "games.json")
    assert result.code == 2 and cause in result.err


def test_an_interrupted_race_goes_on_from_its_leader():
    run = shutil.copytree(FIXTURES / "race", Path("race"))
    leader = read_state(run / "state.npz").leader
    assert leader.score == pytest.approx(read_history(run)[1].validated)
    history = tetris_ne.resume(run).history
    assert [row.stage for row in history] == [1, 1, 2, 2, 3]


def test_a_config_opens_alike_whatever_recipe_it_names():
    plain = load_config("evolve", {})
    for recipe in (1, 2):
        assert load_config("evolve", {"fitness.recipe": recipe}) == plain
        staged = load_config({"stages": [{"fitness": {"recipe": recipe}}]}, {})
        assert staged == load_config({"stages": [{}]}, {})


def test_an_old_critic_keeps_its_weights():
    with np.load(FIXTURES / "format-1/critic/state.npz") as saved:
        old = saved["critic"]
    new = read_state(FIXTURES / "format-1/critic/state.npz").fitness["critic"]
    np.testing.assert_array_equal(new[: len(old)], old)
    assert old.any() and not new[len(old) :].any()


def test_an_old_history_that_a_spreadsheet_saved_again_is_read():
    run = shutil.copytree(FIXTURES / "format-2/judged", Path("run"))
    rows = read_history(run)
    text = (run / "history.csv").read_text()
    (run / "history.csv").write_text(text.replace(",", "\t"), "utf-16")
    assert tetris_ne.resume(run, generations=3).history[0] == rows[0]
