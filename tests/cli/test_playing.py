"""What the commands that play print."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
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


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a file name")
def test_json_is_ascii_for_any_name_and_has_null_for_no_bound(cli):
    in_latin_1 = os.fsdecode(b"caf\xe9.json")
    tetris_ne.load_network("seed").save(in_latin_1)
    Path("é.json").write_text('{"holes": -1}')
    printed = cli("compare", in_latin_1, "é.json", "--games", 3, "--max-pieces", 2, "--json").out
    players = json.loads(printed)["players"]
    assert printed.isascii()
    assert {each["name"] for each in players} == {r"caf\udce9.json", "é.json"}
    assert [each["ci95"][1] for each in players] == [None, None]


def test_compare_tells_real_differences_from_chance(cli):
    tetris_ne.load_network("seed").save("twin.json")
    tetris_ne.Network(np.full(32, 0.5)).save("flat.json")
    words = ["compare", "flat.json", "seed", "twin.json", "--height", 5]
    differences = json.loads(cli(*words, "--json").out)["differences"]
    real = {(each["better"], each["worse"]) for each in differences if each["real"]}
    assert real == {("seed", "flat.json"), ("twin.json", "flat.json")}
    assert "seed and twin.json: the difference could be chance" in cli(*words).out
