"""Boards and weights as people paste them."""

from pathlib import Path

import pytest
from pasted_boards import BOARDS, FUMEN_POSITIONS, NUMBERS, UNREADABLE, fumen_games

import tetris_ne


@pytest.mark.parametrize("board", BOARDS.values(), ids=BOARDS)
def test_a_pasted_board_scores_as_its_numbers_do(board):
    found = tetris_ne.score("dt20", board, "T")
    assert found == tetris_ne.score("dt20", NUMBERS, "T")
    assert found["choice"] == [0, 4]


@pytest.mark.parametrize(("board", "cause"), UNREADABLE)
def test_a_pasted_board_that_cannot_be_read_is_refused_by_its_cause(board, cause):
    with pytest.raises(tetris_ne.InputError, match=cause):
        tetris_ne.score("dt20", board, "T")


def test_a_fumen_code_gives_the_board_and_the_pieces_of_the_page_that_it_names():
    for code, (rows, pieces) in [*FUMEN_POSITIONS.items(), *fumen_games(30)]:
        given = {} if pieces else {"piece": "O"}
        assert tetris_ne.score("dt20", code, **given) == tetris_ne.score(
            "dt20", rows, **pieces, **given
        )


@pytest.mark.parametrize("name", ["column numbers", "count of lines", "one line", "wrapped fumen"])
def test_a_file_is_read_as_a_pasted_text_is(cli, name):
    Path("board.txt").write_text(BOARDS[name] + "\n")
    Path("board.json").write_text(str(NUMBERS))
    text, numbers = (
        cli("explain", "dt20", f"board.{kind}", "--piece=T") for kind in ("txt", "json")
    )
    assert text.out == numbers.out != ""


def test_explain_takes_the_pieces_of_a_quiz(cli):
    quiz = next(code for code, (_, pieces) in FUMEN_POSITIONS.items() if "held" in pieces)
    Path("board.json").write_text(str([511] * 4))
    named = cli("explain", "dt20", "board.json", "--piece=S", "--held=I", "--next=Z")
    assert cli("explain", "dt20", quiz).out == named.out != ""


WEIGHTS = {
    "nested.json": '{"generation": 12, "weights": {"eroded": 3.4, "wells": -2, "hole": -7.9}}',
    "nested.yaml": "fitness: 480\nweights:\n  eroded: 3.4\n  cumulative_wells: -2\n  holes: -7.9",
    "mine.py": 'W: dict = {  # best\n  "eroded": 3.4,\n  \'wells\': -2,\n  "holes":-7.9,\n}\n',
    "mine.js": "// best\nconst w = {eroded: 3.4, wellSums: -2, weightHoles: -7.9};",
    "printed.txt": "{'eroded': np.float64(3.4), 'wells': np.int64(-2), 'holes': -7.9}",
    "table.md": "| Feature | Weight |\n| :-: | --: |\n| Eroded | 3.4 |\n| `wells` | −2 |\n"
    "| **Number of Holes** | -7.9 |",
    "across.md": "eroded | wells | holes\n--- | --- | ---\n3.4 | -2 | -7.9",
}


@pytest.mark.parametrize("name", WEIGHTS)
def test_pasted_weights_score_as_their_mapping_does(name):
    Path(name).write_text(WEIGHTS[name])
    plain = {"eroded cells": 3.4, "well sums": -2, "holes": -7.9}
    assert tetris_ne.score(name, NUMBERS, "I") == tetris_ne.score(plain, NUMBERS, "I")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('W = {"holes": open("made", "w").close() or -1}', "a call, which is never run"),
        ('W = {\n"holes": -1,\n"holes": -2}', "line 3: the key 'holes' is repeated"),
        ("| hoels | -1 |\n| wells | -1 |", "line 1: unknown feature 'hoels'"),
        ('{"holes": -1, "weights": {"wells": -1}}', "unknown feature 'weights'"),
    ],
)
def test_pasted_weights_that_cannot_be_read_are_refused_and_never_run(text, cause):
    Path("mine.py").write_text(text)
    with pytest.raises(tetris_ne.InputError, match=cause):
        tetris_ne.score("mine.py", NUMBERS, "I")
    assert not Path("made").exists()
