"""A line that has the shape of data is data, or an error that names it."""

import json
from pathlib import Path

import layouts
import numpy as np
import pytest
from support import ROOT, parse_grids

import tetris_ne
from tetris_ne import InputError
from tetris_ne.env import Policy, TetrisEnv
from tetris_ne.method.evaluation.players import load_player
from tetris_ne.puzzles.grammar import parse_bnf
from tetris_ne.puzzles.samegame_files import parse_board
from tetris_ne.tetris.game.pieces import PLACEMENTS

INPUTS = ROOT.parent / "shared" / "inputs"
MODULE = ["0.5"] * 32
SUDOKU = "5.18649.....357816.6812.53.3..9.245..7.548.939456132...192367.542.7.5.69..7.9.382"
ROWS = [SUDOKU[at : at + 9] for at in range(0, 81, 9)]


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("header", [[], [[f"g{n}" for n in range(32)]]])
@pytest.mark.parametrize(
    "cell", ["#REF!", "#N/A", "#NV", "#BEZUG!", "#ЗНАЧ!", "nan", "Err:502", "50%", "todo", "####"]
)
def test_a_broken_first_row_of_genes_is_named(cell, header, separator):
    Path("genes.csv").write_text(layouts.table([*header, [cell] * 32, MODULE], separator))
    with pytest.raises(InputError, match=f"line {1 + len(header)}"):
        tetris_ne.load_network("genes.csv")


def test_a_first_row_of_genes_out_of_range_is_no_header():
    Path("genes.csv").write_text(layouts.table([np.arange(32) * 1.5 + 2, MODULE]))
    with pytest.raises(InputError, match="gene 0 of module 0 is 2"):
        tetris_ne.load_network("genes.csv")


def test_four_well_known_features_play_as_their_parts():
    named = {"aggregateHeight": -5, "complete_lines": 7, "holesWeight": -3, "Bumpiness": -2}
    parts = {f"height {x}": -5 for x in range(10)} | {"lines": 7, "holes": -3}
    parts |= {f"height difference {x}": -2 for x in range(9)}
    assert load_player(named).player == load_player(parts).player


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("w.csv", "feature,weight\nholes,-4\nwell sums,#REF!\n", "line 3.*#REF!"),
        ("w.csv", "hoels,-4\nwell sums,-1\n", "line 1.*Did you mean 'holes'"),
        ("w.csv", "holes,\nwell sums,-1\n", "line 1"),
        ("w.txt", "holes = -4\nholes = -1\n", "line 2.*repeated"),
        ("w.json", '{"height": -1, "holes": -1}', "Choose from.*aggregate height"),
        ("w.json", '{"holes": -1 // mine\n}', "no comments"),
        ("w.json", '// mine\n{"holes": -1}', "no comments"),
        ("w.json", '```json\n{"holes": -1}\n```', "Markdown fence"),
        ("n.json", '```json\n{"format": 1, "genes": []}\n```', "Markdown fence"),
        ("n.json", '/* mine */\n{"format": 1, "genes": []}', "no comments"),
        ("n.json", "[0.5, // mine\n0.5]", "no comments"),
    ],
)
def test_a_players_file_that_is_refused_names_the_cause(name, text, cause):
    Path(name).write_text(text)
    with pytest.raises(InputError, match=cause):
        load_player(name)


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


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{SUDOKU}\n{SUDOKU.replace('.', 'O', 1)}\n", "line 2.*'O'"),
        (f"{SUDOKU}\n{SUDOKU[:80]}\n", "line 2 has 80 cells"),
        (f"{SUDOKU[:80]} {'123456789' * 9}\n", "line 1 has 80 cells"),
        ("\n".join(["5.l8649..", *ROWS[1:]]), "line 1.*'l'"),
        (layouts.table([["#REF!"] * 9, *ROWS[1:]]), "line 1.*#REF!"),
        (layouts.table([[""] * 9, *ROWS[1:], [""] * 9]), "unclear which empty rows"),
    ],
)
def test_a_broken_sudoku_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_grids(text)


def test_a_sudoku_may_begin_with_an_empty_row():
    (grid,) = parse_grids(layouts.table([[""] * 9, *ROWS[1:]]))
    assert not grid[0].any() and grid[1].tolist() == [0, 0, 0, 3, 5, 7, 8, 1, 6]


def test_a_list_of_sudokus_may_be_larger_than_a_megabyte(cli, monkeypatch):
    monkeypatch.setattr("tetris_ne.cli.puzzle_sudoku._READ_AHEAD", 2)
    Path("many.txt").write_text(f"{SUDOKU} # {'padding ' * 40_000}\n" * 4)
    result = cli("puzzle", "sudoku", "many.txt", "--json")
    assert [json.loads(line)["solved"] for line in result.out.splitlines()] == [True] * 4


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,2,2\n#DIV/0!,1,3\n2,2,1\n", "line 2.*#DIV/0!"),
        ("1;2;2\n#NV;1;3\n2;2;1\n", "line 2"),
        ("1,2,2,1\n1,,3,1\n", "line 2"),
        ("0,1,2,3,4\n1,1,2,2,1\n", "names of columns"),
        ("[[1, 2], // top\n[2, 1]]", "no comments"),
    ],
)
def test_a_broken_samegame_board_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_board(text)


def test_a_broken_definition_is_not_glued_to_the_rule_above():
    with pytest.raises(InputError, match="line 2"):
        parse_bnf("<a> ::= 1 | 2\nb ::= 3")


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


def test_odds_that_are_no_number_are_named():
    with pytest.raises(InputError, match="the odds of S"):
        tetris_ne.evaluate("seed", pieces={"S": "many"})
