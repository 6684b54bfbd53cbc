"""What the commands that play print."""

import json
import re
import subprocess
import sys

import numpy as np
from PIL import Image

import tetris_ne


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


def test_watch_shows_the_game_that_evaluate_plays(cli):
    game = tetris_ne.evaluate("seed", height=4, games=1, seed=2)
    result = cli("watch", "seed", "--height", 4, "--seed", 2)
    ending = f"{game.lines[0]} lines in {game.pieces} pieces. The game ends: the . fits nowhere."
    assert re.fullmatch(ending, result.out.splitlines()[-1])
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
