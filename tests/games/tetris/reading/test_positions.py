"""Positions as people save them."""

import json

import numpy as np
import pytest
from common import ROOT

import tetris_ne
from tetris_ne import InputError
from tetris_ne.env import Policy, TetrisEnv
from tetris_ne.evaluation.players import load_player
from tetris_ne.games.tetris.rules.pieces import PLACEMENTS
from tetris_ne.puzzles.samegame_files import parse_board

SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16be, no mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
}


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_positions_mean_the_same_however_they_were_saved(save, tmp_path, cli):
    text = '{"board": ["3", 1.0], "piece": "t", "height": "6", "note": 1}\n\n'
    (tmp_path / "p.jsonl").write_bytes(save(text * 2))
    found = [json.loads(line) for line in cli("score", "seed", "p.jsonl").out.splitlines()]
    assert found == [tetris_ne.score("seed", [3, 1], "T", height=6)] * 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"board": [1024], "piece": "T"}', "board row 0"),
        ('{"board": [1023], "piece": "T"}', "full"),
        ('{"board": [1, 1, 1, 1, 1], "piece": "T", "height": 4}', "above the height"),
        ('{"board": [], "piece": "Q"}', "'Q'"),
        ('{"board": []}', "'piece'"),
        ("[", "not valid JSON"),
    ],
)
def test_a_wrong_position_is_refused_with_its_line(line, cause, tmp_path, cli):
    (tmp_path / "p.jsonl").write_text('{"board": [], "piece": "O"}\n' + line)
    result = cli("score", "seed", "p.jsonl")
    assert result.code == 2 and "p.jsonl, line 2" in result.err and cause in result.err


def test_positions_as_one_array(tmp_path, cli):
    positions = [{"board": [3], "piece": piece} for piece in "TI"]
    (tmp_path / "p.json").write_text(json.dumps(positions, indent=2))
    found = [json.loads(line) for line in cli("score", "seed", "p.json").out.splitlines()]
    assert found == [tetris_ne.score("seed", [3], piece) for piece in "TI"]


INPUTS = ROOT.parent / "shared" / "inputs"


@pytest.mark.parametrize(
    ("board", "cause"),
    [
        ([0, 0, 3], "row 0 is empty under a filled one"),
        (["XXX.......", ".........."], "empty under a filled one"),
        (["0011"], "all 10 cells"),
        (["XX........", 3], "row 2 from the top must have 10 cells"),
        ([[1] * 9], "must have 10 cells"),
    ],
)
def test_a_board_that_could_be_misread_is_refused(board, cause):
    with pytest.raises(InputError, match=cause):
        tetris_ne.score("seed", board, "T")


def test_ten_digits_are_cells_from_the_left():
    assert tetris_ne.score("seed", ["0000000011"], "O") == tetris_ne.score("seed", [768], "O")


@pytest.mark.parametrize("preview", [0, 1])
def test_score_takes_the_environments_observation_and_makes_its_move(preview):
    env, policy = TetrisEnv(height=4, preview=preview), Policy("seed")
    (observation, info), over, fatal = env.reset(seed=2), False, 0
    while not over:
        board, piece = observation["board"], observation["piece"]
        found = tetris_ne.score("seed", board, piece, next=observation.get("next"))
        legal = [not placement["fatal"] for placement in found["placements"]]
        assert legal == list(info["action_mask"][: len(legal)])
        placement = PLACEMENTS[piece][policy(observation)]
        assert found["choice"] == [placement.rotation, placement.column]
        fatal += not all(legal)
        observation, _, over, _, info = env.step(policy(observation))
    assert fatal


@pytest.mark.skipif(not INPUTS.is_dir(), reason="no ../shared/inputs")
def test_the_shared_examples(cli):
    def printed(*words):
        result = cli(*words)
        return result.out if result.code == 0 else result.err

    def player(name):
        return load_player(INPUTS / name).player

    assert "line 1" in printed("evaluate", INPUTS / "genes/bad-first-row.csv")
    np.testing.assert_allclose(player("genes/notes-column.csv"), load_player("seed").player, 1e-5)
    assert player("weights/four-features.json") == player("weights/four-features-spelled-out.yaml")
    dellacherie = tetris_ne.evaluate("dellacherie", height=5).lines
    for name in ("camel-case.json", "two-columns.csv", "equals.txt"):
        assert tetris_ne.evaluate(INPUTS / "weights" / name, height=5).lines == dellacherie
    for name in ("plain.jsonl", "grid.jsonl", "picture.jsonl", "indented.json"):
        found = json.loads(printed("score", "seed", INPUTS / "positions" / name))
        assert found == tetris_ne.score("seed", [495, 103, 3], "T")
    assert "empty under" in printed("score", "seed", INPUTS / "positions/top-first.jsonl")
    for path in (INPUTS / "sudoku").iterdir():
        assert (
            json.loads(printed("puzzle", "sudoku", path, "--json"))["solution"][:9] == "531864927"
        )
    boards = {path.name: path.read_text() for path in (INPUTS / "samegame").iterdir()}
    twelve = parse_board(boards["twelve-colours.txt"])
    assert twelve.shape == (4, 3) and len(np.unique(twelve)) == 3
    assert "line 2" in printed("puzzle", "samegame", INPUTS / "samegame/error-cell.csv")
    for name in ("nested-list.json", "sheet.csv"):
        np.testing.assert_array_equal(parse_board(boards[name]), parse_board("1223/1133/2211"))
