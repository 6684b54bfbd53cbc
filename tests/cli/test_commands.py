import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from support import TINY, run, write_config

import tetris_ne


@pytest.mark.plots
def test_train_ends_with_a_comparison_and_the_next_command(tmp_path, cli):
    result = cli("train", write_config(tmp_path, TINY), "--out", "my run", "--set", "name=$x^$[b]")
    assert result.code == 0 and "$x^$[b]" in result.err
    assert "start" in result.out and "result" in result.out
    assert "Next: tetris-ne evaluate --games 1000 'my run'\n" in result.out
    assert cli("plot", "my run", "--out", "runs.pdf").code == 0
    assert (tmp_path / "runs.pdf").read_bytes().startswith(b"%PDF")


def test_the_closing_score_is_good_to_five_percent(tmp_path, cli):
    printed = cli("train", write_config(tmp_path, TINY)).out
    mean, low, high = map(float, re.search(r"start +(\S+) +\((\S+) to (\S+);", printed).groups())
    assert 0.95 * mean < low < high < 1.05 * mean
    assert mean == pytest.approx(tetris_ne.evaluate("seed", height=5, games=5000).mean, rel=0.08)


def test_evaluate_as_json_for_any_workers(cli):
    words = ["evaluate", "seed", "--height", 6, "--games", 50, "--max-pieces", 200, "--json"]
    one, three = (json.loads(cli(*words, "--workers", n, "--plot", "s.png").out) for n in (1, 3))
    assert set(one) == {
        "games",
        "mean",
        "ci95",
        "median",
        "lines",
        "pieces",
        "truncated",
        "seconds",
        "illegal",
    }
    assert one["lines"] == three["lines"] and one["mean"] == np.mean(one["lines"])
    assert 0 < one["truncated"] < 50 and max(one["lines"]) <= 80
    assert Image.open("s.png").width > 500


def test_score_reads_standard_input_and_imports_no_tensorflow():
    script = "import sys; sys.modules['tensorflow'] = None; import runpy; runpy.run_module("
    command = [sys.executable, "-c", script + "'tetris_ne', run_name='__main__')"]
    position = '{"board": [1022], "piece": "I"}'
    printed = subprocess.check_output([*command, "score", "seed", "-"], input=position, text=True)
    assert json.loads(printed)["choice"] == [0, 0]


def test_help_imports_nothing_heavy():
    script = "import sys, tetris_ne.cli.app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "numba", "tensorflow", "pydantic", "matplotlib"} & set(loaded)
    assert run("--version").stdout == f"tetris-ne {tetris_ne.__version__}\n"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("evaluate sead", "Did you mean 'seed'"),
        ("evaluate seed --height 3", "height"),
        ("evaluate seed --games 0", "games"),
        ("evaluate seed --pieces tetris", "piece set"),
        ("evaluate seed --backend gpu", "backend"),
        ("evaluate seed --workers 0", "workers"),
        ("evaluate seed --plot scores.txt", "scores.txt"),
        ("estimate seed --seconds nan", "seconds"),
        ("score seed missing.jsonl", "missing.jsonl"),
        ("train quik", "Did you mean 'quick'"),
        ("train --set search.sigma", "KEY=VALUE"),
        ("train --set search.sigm=1", "Did you mean 'sigma'"),
        ("resume nowhere", "nowhere"),
        ("plot nowhere", "nowhere"),
        ("inspect dt10", "baseline"),
        ("watch seed --speed 0", "speed"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(words, cause, cli):
    result = cli(*words.split())
    assert (result.code, result.out) == (2, "") and cause in result.err


def test_watch_shows_the_game_that_evaluate_plays(cli):
    game = tetris_ne.evaluate("seed", height=4, games=1, seed=2)
    result = cli("watch", "seed", "--height", 4, "--seed", 2)
    assert result.out.endswith(f"{game.lines[0]} lines in {game.pieces} pieces.\n")
    assert cli("watch", "dt10", "--gif", "game.gif", "--max-pieces", 12).code == 0
    assert Image.open("game.gif").n_frames == 12


def test_compare_tells_real_differences_from_chance(cli):
    tetris_ne.load_network("seed").save("twin.json")
    tetris_ne.Network(np.full(32, 0.5)).save("flat.json")
    words = ["compare", "flat.json", "seed", "twin.json", "--height", 5]
    differences = json.loads(cli(*words, "--json").out)["differences"]
    real = {(each["better"], each["worse"]) for each in differences if each["real"]}
    assert real == {("seed", "flat.json"), ("twin.json", "flat.json")}
    assert "seed and twin.json: the difference could be chance" in cli(*words).out


def test_init_writes_a_config_that_trains(cli):
    assert cli("init").code == 0 and cli("init").code == 2
    small = [
        "--set",
        "search.generations=1",
        "--set",
        "fitness.boards=1024",
        "--set",
        "fitness.height=4",
    ]
    small += ["--set", "validation.budget=20000"]
    assert cli("train", "config.yaml", *small).code == 0


def test_no_help_is_cut_off(cli):
    assert "..." not in (cli("--help").out + cli("puzzle", "--help").out).replace("[ARGS]...", "")


@pytest.mark.parametrize(
    ("variable", "words", "code", "printed"),
    [
        ("NUMBA_DISABLE_JIT=1", "evaluate seed", 2, "unset NUMBA_DISABLE_JIT"),
        ("KERAS_BACKEND=jax", "export seed m.keras", 0, "Wrote m.keras"),
        ("PYTHONIOENCODING=cp1252", "inspect seed --moves 100", 0, "sum >= 1"),
    ],
)
def test_other_environments_work_or_say_what_to_change(variable, words, code, printed):
    result = run(*words.split(), env=os.environ | dict([variable.split("=")]))
    assert result.returncode == code and printed in result.stdout + result.stderr


def test_a_missing_tensorflow_is_explained():
    script = (
        "import sys; sys.modules['tensorflow'] = None; from tetris_ne.cli.app import main; main()"
    )
    result = subprocess.run(
        [sys.executable, "-c", script, "export", "seed", "m"], capture_output=True, text=True
    )
    assert result.returncode == 2 and "need TensorFlow" in result.stderr
