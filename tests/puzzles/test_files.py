"""The files of the puzzles."""

import json
from pathlib import Path

import layouts
import pytest
from common import parse_grids

from tetris_ne import InputError
from tetris_ne.puzzles.grammatical import parse_bnf
from tetris_ne.puzzles.samegame_files import parse_board

SUDOKU = "5.18649.....357816.6812.53.3..9.245..7.548.939456132...192367.542.7.5.69..7.9.382"


ROWS = [SUDOKU[at : at + 9] for at in range(0, 81, 9)]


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
    monkeypatch.setattr("tetris_ne.puzzles.commands._READ_AHEAD", 2)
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
