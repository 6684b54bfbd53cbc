import json

import numpy as np
import pytest
from common import REFERENCE, needs_reference, parse_grids

from tetris_ne.puzzles import hanoi, mastermind, samegame
from tetris_ne.puzzles import samegame as samegame_kernel
from tetris_ne.puzzles.grammatical import parse_bnf
from tetris_ne.puzzles.samegame_files import parse_board

SOLVED = "925631847618574293374982561749826135852413976163795482287359614491267358536148729"
SMALL = "12211/12111/33131/23323"
LARGE = (
    "3131312132/2311113321/1212213323/2221322323/3132331113/"
    "1113223312/2132323312/3222112121/1311131122/1131122323"
)


def with_givens(count):
    shown = np.random.default_rng(0).permutation(81) < count
    return "".join(digit if keep else "." for digit, keep in zip(SOLVED, shown, strict=True))


def boxed(row):
    return " | ".join(" ".join(row[at : at + 3]) for at in (0, 3, 6))


@pytest.fixture
def puzzle(cli, tmp_path):
    def call(name, text, *words):
        (tmp_path / "puzzle.txt").write_text(text)
        return cli("puzzle", name, "puzzle.txt", *words)

    return call


@pytest.mark.parametrize(
    "form",
    [
        lambda rows: "\n".join(rows).replace(".", "0"),
        lambda rows: "\n".join(" ".join(row) for row in rows),
        lambda rows: "\n".join(",".join(row) for row in rows).replace(".", ""),
        lambda rows: "\n".join("\t".join(row) for row in rows).replace(".", ""),
        lambda rows: "\n".join(f"|{'|'.join(row)}|" for row in rows).replace(".", " "),
        lambda rows: "\n---+---+---\n".join(f"{r[:3]}|{r[3:6]}|{r[6:]}" for r in rows),
        " ".join,
        lambda rows: "\n".join(f"| {boxed(row)} |" for row in rows).replace(".", " "),
        lambda rows: "\n".join(boxed(row).replace(".", " ").rstrip() for row in rows),
        lambda rows: f"id,solution,puzzle\n7,{SOLVED},{''.join(rows)}",
    ],
)
def test_sudoku_forms(form):
    line = with_givens(30)
    text = form([line[at : at + 9] for at in range(0, 81, 9)])
    grids = parse_grids(f"Grid 01\n{text}\n\nSunday's, 2 stars\n{text}\n")
    assert ["".join(map(str, grid.ravel())) for grid in grids] == [line.replace(".", "0")] * 2


@pytest.mark.parametrize(("method", "givens"), [("pm", 50), ("rpi", 66), ("rppm", 58)])
def test_sudoku_is_solved(method, givens, puzzle):
    result = puzzle("sudoku", with_givens(givens), "--method", method, "--runs", 5, "--json")
    found = json.loads(result.out)
    assert (result.code, found["solution"], found["cost"]) == (0, SOLVED, 0)
    assert found["success_rate"] >= 0.8


def test_small_sudoku_and_giving_up(puzzle):
    assert "1 2 3 4\n3 4 1 2\n2 1 4 3\n4 3 2 1" in puzzle("sudoku", "1.3..4.22.4..3.1").out
    result = puzzle("sudoku", with_givens(25), "--method", "pm", "--generations", 2, "--json")
    assert result.code == 1 and "No solution" in result.err
    assert json.loads(result.out)["cost"] % 50 == 0


@pytest.mark.parametrize(
    ("board", "moves", "score"),
    [
        (SMALL, "3,1,1,1,1,1", 18),
        (LARGE, "3,4,11,3,14,6,8,7,6,4,6,5,3,3,3,1,5,4,2,1,2,1,2,2,1", 244),
        (LARGE, "12,10,11,13,14,11,1,1,8,8,2,5,4,2,3,2,1,3,1,2,1,1,1", 242),
    ],
)
def test_known_samegame_answers(board, moves, score, puzzle):
    found = json.loads(puzzle("samegame", board, "--replay", moves, "--json").out)
    assert (found["solved"], found["score"]) == (True, score)
    shown = puzzle("samegame", board, "--replay", moves, "--bonus", 1000, "--show").out
    assert f"score {score + 1000:,}, board cleared" in shown and "move 2: group" in shown


def test_samegame_searches(puzzle):
    assert json.loads(puzzle("samegame", SMALL, "--json").out)["score"] == 38
    assert puzzle("samegame", SMALL, "--method", "grammar", "--runs", 3).code == 0
    assert puzzle("samegame", "12/21", "--generations", 3).code == 1


@pytest.mark.parametrize("are_clicks", [False, True])
def test_the_samegame_kernel_agrees_with_the_rules(are_clicks):
    rng, moves = np.random.default_rng(0), np.zeros(42, np.int64)
    for min_group in (1, 2, 3) * 10:
        game = samegame.Game(samegame.random_board(rng, 7, 6, 3), min_group, deducts=True)
        genes = rng.integers(9 * 8, size=40)
        rimmed = np.pad(game.board, 1)
        score, left, made, lost = samegame_kernel.play(rimmed, min_group, genes, are_clicks, moves)
        *_, end = samegame.replay(game, moves[:made].tolist())
        assert (score - lost, left) == (end.score, sum(map(len, end.columns)))


@needs_reference
def test_the_standard_samegame_files():
    for path in (REFERENCE / "samegame").glob("*.txt"):
        board = parse_board(path.read_text())
        assert board.shape == (15, 15) and len(np.unique(board)) == 5


def test_codons_expand_the_leftmost_non_terminal():
    grammar = parse_bnf('<e> ::= (<e> "|" <e>)\n  | <v>  # a leaf\n<v> ::= x | y\n')
    assert grammar.sentence([2, 1, 7, 3, 4, 9]) == ("(y | x)", 5)
    assert grammar.sentence([1])[0] is None
    assert grammar.sentence([1], wraps=1)[0] == "y"


def test_costs_follow_their_definitions():
    assert mastermind.cost_of("2617", "1111 2617") == (1, True)
    assert mastermind.cost_of("2617", "2761") == (1 + 60 - 4 * 5 - 10, False)
    assert hanoi.cost_of(3, "13 12 32 13 21 23 13") == (0, True)
    assert hanoi.cost_of(3, "13 13 21") == (2 + 2 * (3 + 2), False)


def test_mastermind_and_hanoi_are_solved(cli):
    found = json.loads(cli("puzzle", "mastermind", 2617, "--runs", 60, "--json").out)
    assert found["solution"][-1] == "2617" and found["success_rate"] >= 0.85
    result = cli("puzzle", "hanoi", "--disks", 2, "--runs", 5, "--json", "--plot", "runs.png")
    pegs = {1: [2, 1], 2: [], 3: []}
    for source, target in json.loads(result.out)["solution"]:
        pegs[target].append(pegs[source].pop())
        assert pegs[target] == sorted(pegs[target], reverse=True)
    assert pegs[3] == [2, 1]


@pytest.mark.parametrize(
    ("words", "text", "cause"),
    [
        ("sudoku f", "11" + "." * 79, "row 1, column 1 and at row 1, column 2 clash"),
        ("sudoku f", "1...\n...\n....\n....", "line 2"),
        ("sudoku f", "5.3E+80," + SOLVED, "line 1 has a solution, but no grid"),
        ("samegame f", "123\n12\n123", "line 2"),
        ("samegame f --replay 3,9", SMALL, "move 2"),
        ("samegame f --elites 3", SMALL, "--elites"),
        ("hanoi --grammar f", "<a> ::= 12\n<b> ::= <c>", "line 2: <c> is not defined"),
        ("hanoi --grammar f", "<a> ::= 12<a>", "line 1: <a> never ends"),
        ("hanoi --grammar f", "<a> := 12", "line 1"),
        ("hanoi --grammar f", "<a> ::= <b><b>\n<b> ::= GE_RANGE:1", "does not fit this puzzle"),
        ("sudoku f", "12345678." + "........9" + "." * 63, "no way to fill the"),
        ("mastermind 1234 --grammar f", "<a> ::= red", "'red'"),
        ("mastermind 1239", "", "1239"),
    ],
)
def test_bad_puzzles_exit_2_and_name_the_place(words, text, cause, cli, tmp_path):
    (tmp_path / "f").write_text(text)
    result = cli("puzzle", *words.split())
    assert result.code == 2 and cause in result.err


def test_several_sudokus_are_solved_by_default_and_evolution_gets_only_its_credit(puzzle):
    # Arto Inkala's grid of 2006, which narrowing alone does not solve.
    hard = "1....7.9..3..2...8..96..5....53..9...1..8...26....4...3......1..4......7..7...3.."
    result = puzzle("sudoku", "\n".join([with_givens(60), hard, "0" * 81]), "--json")
    found = [json.loads(line) for line in result.out.splitlines()]
    assert result.code == 0 and [each["generations"] > 0 for each in found] == [False, True, True]
    assert all(
        given in (".", digit) for given, digit in zip(hard, found[1]["solution"], strict=True)
    )
    for each in found:
        grid = np.array(list(each["solution"]), int).reshape(9, 9)
        units = [*grid, *grid.T, *grid.reshape(3, 3, 3, 3).swapaxes(1, 2).reshape(9, 9)]
        assert all(sorted(unit) == list(range(1, 10)) for unit in units)


def test_rollouts_aim_at_the_score(puzzle):
    rollouts = ["--method", "rollouts", "--population", 10, "--generations", 10, "--json"]
    assert (
        json.loads(
            puzzle("samegame", SMALL, "--method", "rollouts", "--generations", 2, "--json").out
        )["score"]
        == 38
    )
    assert json.loads(puzzle("samegame", LARGE, *rollouts).out)["score"] > 1000
    stuck = puzzle("samegame", "121/212/121", *rollouts, "--deduct")
    assert stuck.code == 0 and json.loads(stuck.out)["score"] == -(3**2 + 2**2)


def test_wrapped_productions_and_ranges():
    wrapped = parse_bnf("<a> ::= <b>\n  <b> |\n  x\n  y\n<b> ::= GE_RANGE:3")
    assert wrapped == parse_bnf("<a> ::= <b><b> | x y\n<b> ::= 0 | 1 | 2")


def test_evolution_does_the_work_of_hanoi(cli):
    assert hanoi.moves_left({1: [4, 3, 2, 1], 2: [], 3: []}) == 15
    found = json.loads(cli("puzzle", "hanoi", "--disks", 4, "--runs", 6, "--json").out)
    assert found["success_rate"] > 0.8 and found["median_generations"] > 5
