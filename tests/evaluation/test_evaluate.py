import json
import math
import shutil

import numpy as np
import pytest
from common import FIXTURES, TINY

import tetris_ne
from tetris_ne import InputError
from tetris_ne.evaluation import matches
from tetris_ne.games.tetris.evaluation.matches import TetrisMatch
from tetris_ne.games.tetris.evaluation.trials import TALLY, TetrisTrial
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.words import interval


def interrupt_when(monkeypatch, condition):
    record = TetrisMatch.record

    def record_then_fail(match, *arguments):
        record(match, *arguments)
        if condition(match):
            raise OSError("power cut")

    monkeypatch.setattr(TetrisMatch, "record", record_then_fail)


def test_a_saved_evaluation_continues_inside_its_games(cli, tmp_path, monkeypatch):
    words = ["evaluate", "seed", "--pieces", "bag", "--games", 6, "--max-pieces", 120_000, "--json"]
    whole = json.loads(cli(*words).out)
    with monkeypatch.context() as patch:
        patch.setattr(matches, "_TASK_SECONDS", 0)
        interrupt_when(patch, lambda match: match.ended)
        assert "continues from games.json" in cli(*words, "--out", "games.json").err
    under_way = json.loads((tmp_path / "games.json").read_text())["under_way"]
    assert any(0 < game["drawn"] < 120_000 for game in under_way.values())
    continued = json.loads(cli(*words, "--out", "games.json").out)
    assert continued | {"seconds": 0} == whole | {"seconds": 0}
    for change, cause in ((["--seed", 1], "seed 0, not 1"), (["--games", 2], "holds 6 games")):
        assert cause in cli(*words, *change, "--out", "games.json").err


def test_another_file_is_never_overwritten(cli, tmp_path):
    (tmp_path / "notes.json").write_text("[1]")
    assert "not a saved evaluation" in cli("evaluate", "seed", "--out", "notes.json").err
    assert (tmp_path / "notes.json").read_text() == "[1]"


def test_an_interrupted_comparison_prints_what_it_has(cli, monkeypatch):
    interrupt_when(
        monkeypatch, lambda match: not isinstance(match.player, np.ndarray) and match.over[:3].all()
    )
    result = cli("compare", "seed", "dt10", "bcts", "--height", 6, "--workers", 1, "--json")
    games = {player["name"]: player["games"] for player in json.loads(result.out)["players"]}
    assert games.keys() == {"seed", "dt10"} and games["dt10"] < games["seed"] == 300
    assert "dt10, bcts" in result.err


def test_truncated_games_give_a_lower_bound(cli):
    assert tetris_ne.evaluate("seed", games=3, max_pieces=1000).ci95[1] == math.inf
    words = ["evaluate", "seed", "--games", 3, "--max-pieces", 1000]
    assert "at least 39" in cli(*words).out and "interval" not in cli(*words).out
    assert json.loads(cli(*words, "--json").out)["ci95"][1] is None


def test_no_interval_is_zero_to_zero():
    parts = np.zeros(16, TALLY)
    parts["deaths"] = 100
    for keys in ({"budget": 20_000}, {"budget": 20_000, "splitting": True}):
        assert (
            interval(TetrisTrial(Rules(), None, **keys)._interval(parts["score"], parts["deaths"]))
            == "0.0 to 0.0019"
        )


def test_an_older_run_has_its_game_in_its_config(tmp_path):
    run = shutil.copytree(FIXTURES / "format-1" / "critic", tmp_path / "run")
    for source in (run, run / "latest.json"):
        assert tetris_ne.load_network(source).game == {"height": 5, "pieces": "sz"}


def test_the_api_takes_numpy_values():
    plain = tetris_ne.evaluate("seed", height=5, games=4, seed=3, pieces={"I": 1, "S": 2}).lines
    odds = {"I": np.float32(1), "S": np.int8(2)}
    assert (
        tetris_ne.evaluate(
            "seed", height=np.float64(5), games=np.int32(4), seed=np.array(3), pieces=odds
        ).lines
        == plain
    )
    assert tetris_ne.score("seed", np.array([3, 1], np.uint16), np.str_("T")) == tetris_ne.score(
        "seed", [3, 1], "T"
    )
    settings = {
        "search.sigma": np.float32(0.5),
        "search.generations": np.int64(1),
        "search.hold": np.array(["taps"]),
    }
    run = tetris_ne.train(TINY, settings=settings)
    assert tetris_ne.load_network(run.best) is run.best


@pytest.mark.parametrize(
    "call",
    [
        lambda: tetris_ne.load_network(5),
        lambda: tetris_ne.load_network(np.zeros(32)),
        lambda: tetris_ne.evaluate(None),
        lambda: tetris_ne.evaluate("seed", games=2.5),
        lambda: tetris_ne.evaluate("seed", height=[5]),
        lambda: tetris_ne.evaluate("seed", pieces=7),
        lambda: tetris_ne.evaluate("seed", scheduler=8786),
        lambda: tetris_ne.estimate("seed", seconds="1"),
        lambda: tetris_ne.score("seed", None, "T"),
        lambda: tetris_ne.train(5),
        lambda: tetris_ne.train(TINY, settings=["seed=1"]),
        lambda: tetris_ne.train(TINY, out=1),
        lambda: tetris_ne.train(TINY, on_generation=True),
        lambda: tetris_ne.resume(None),
        lambda: tetris_ne.Network.from_modules([1]),
        lambda: tetris_ne.Module(taps=1, bias=0).to_genes(),
    ],
)
def test_a_wrong_type_is_an_input_error(call):
    with pytest.raises(InputError):
        call()


def test_a_saved_evaluation_of_format_1_continues(cli):
    shutil.copy(FIXTURES / "evaluation-1.json", "games.json")
    words = ["evaluate", "seed", "--height", 6, "--pieces", "bag", "--games", 3, "--json"]
    found = json.loads(cli(*words, "--out", "games.json").out)
    assert found["lines"] == tetris_ne.evaluate("seed", height=6, pieces="bag", games=3).lines
