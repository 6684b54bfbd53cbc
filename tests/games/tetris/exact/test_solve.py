import json
import math
from pathlib import Path

import definition
import numpy as np
import pytest
from scipy.optimize import linprog
from small_game import RULES, SEED, solved_game

import tetris_ne
from tetris_ne.games.tetris.exact import iteration, solving

SMALL = {"width": 4, "height": 4}


# By value iteration over the moves of MDP-Tetris.
@pytest.mark.parametrize(
    ("width", "height", "pieces", "optimum", "boards"),
    [
        (4, 4, "standard", 7.0669, 2_582),
        (5, 4, "standard", 6.4887, 218_218),
        (4, 5, "standard", 12.5066, 37_427),
        (4, 6, "standard", 21.1286, 501_849),
        (6, 4, "sz", 4.3290, 6_349),
    ],
)
def test_the_optimum_is_that_of_the_reference(width, height, pieces, optimum, boards):
    found = tetris_ne.solve(width=width, height=height, pieces=pieces)
    assert (round(found.mean, 4), found.boards, found.endless) == (optimum, boards, False)
    assert 0 < found.error <= 1e-6


def moves_by_definition(odds, width, height):
    """Return for each reachable board and each piece the lines and the next board of each move."""
    boards, moves = [(0,) * 20], []
    numbers = {boards[0]: 0}
    for board in boards:  # which grows meanwhile
        for piece in odds:
            moves.append([])
            for _, locked, after in filter(
                None, definition.placements(board, piece, height, width)
            ):
                if tuple(after) not in numbers:
                    numbers[tuple(after)] = len(boards)
                    boards.append(tuple(after))
                moves[-1].append((locked.count(2**width - 1), numbers[tuple(after)]))
    return moves


@pytest.mark.parametrize("tolerance", [1, 0.01, 1e-6])
def test_the_error_bound_holds_against_a_linear_programme(monkeypatch, tolerance):
    odds = {"S": 0.7, "Z": 0.3}
    moves = moves_by_definition(odds, **SMALL)
    # The least value of each board and piece that no move can improve on.
    rows, bounds = [], []
    for group, own in enumerate(moves):
        for lines, board in own:
            row = np.zeros(len(moves))
            row[2 * board : 2 * board + 2] = list(odds.values())
            row[group] -= 1
            rows.append(row)
            bounds.append(-lines)
    exact = linprog(np.ones(len(moves)), rows, bounds).x[:2] @ list(odds.values())
    monkeypatch.setattr(iteration, "TOLERANCE", tolerance)
    found = tetris_ne.solve(pieces=odds, **SMALL)
    assert found.mean < exact < found.mean + found.error
    assert tolerance / 10 < found.error <= tolerance


def test_a_players_exact_mean_is_that_of_its_linear_equations():
    assert solving.exact_mean(SEED, RULES)["mean"] == pytest.approx(
        solved_game().mean_lines, abs=1e-6
    )


def test_the_command_gives_each_player_its_share(cli):
    words = ["solve", "dellacherie", "optimal", "--width", 4, "--height", 5]
    found = json.loads(cli(*words, "--json").out)
    dellacherie, optimal = found["players"]
    assert dellacherie["mean"] == pytest.approx(9.69, abs=0.04)  # as MDP-Tetris measured it
    assert round(dellacherie["share"], 2) == 0.77
    assert optimal["mean"] == pytest.approx(found["mean"], abs=2e-6)
    shown = cli(*words).out
    assert all(words in shown for words in ("12.5066", "77.5%", "37,427 boards", "1e-06"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "10 × 20 is too large"),
        (["--width", 5, "--height", 6], "4 × 7, 5 × 5, 6 × 4"),
        (["--width", 4, "--height", 12, "--pieces", "sz"], "4 × 11"),
        (["--width", 4, "--height", 4, "--pieces", "bag"], "no bag"),
        (["--width", 4, "--height", 4, "--preview", 1], "cannot be solved"),
        (["--width", 4, "--height", 4, "--hold"], "cannot be solved"),
        (["--as-trained"], "as-trained needs|records no game"),
    ],
    ids=str,
)
def test_what_cannot_be_solved_is_refused(cli, words, cause):
    for command in (["solve"], ["evaluate", "optimal"]):
        refused = cli(*command, *words)
        assert refused.code == 2 and any(each in refused.err for each in cause.split("|"))


def test_a_game_with_no_end_is_said_to_be_one():
    wasteful = {"holes": 1, "landing height": 1}
    players = {"tidy": "dellacherie", "wasteful": wasteful}
    found = tetris_ne.solve(players, pieces={"O": 1}, **SMALL)
    assert (found.endless, found.mean) == (True, math.inf)
    assert [(each["endless"], each["share"]) for each in found.players] == [
        (True, None),
        (False, 0),
    ]
    assert "has no end" in found._repr_html_()
    with pytest.raises(tetris_ne.InputError, match="has no end"):
        tetris_ne.evaluate("optimal", pieces={"O": 1}, **SMALL)


def test_a_game_with_no_lines_has_no_shares():
    found = tetris_ne.solve("seed", width=5, height=4, pieces={"O": 1})
    assert (found.mean, found.players[0]["share"]) == (0, None)


def test_a_game_that_hardly_ever_ends_is_given_up(monkeypatch):
    monkeypatch.setattr(iteration, "_MOST_SWEEPS", 100)
    with pytest.raises(tetris_ne.InputError, match="does not settle"):
        tetris_ne.solve(pieces={"O": 1e9, "S": 1, "Z": 1}, **SMALL)


def test_optimal_plays_in_evaluate_compare_and_watch(cli):
    played = tetris_ne.evaluate("optimal", games=5000, **SMALL)
    assert played.ci95[0] < 7.0669 < played.ci95[1]
    difference = tetris_ne.compare("seed", "optimal", games=1000, **SMALL).differences[0]
    assert (difference.better, difference.real) == ("optimal", True)
    game = ["--width", 4, "--height", 4]
    shown = cli("watch", "optimal", *game).out
    assert f"{played.lines[0]} lines in" in shown and "lines still to come" in shown
    cli("evaluate", "optimal", *game, "--games", 3, "--out", "games.json")
    more = cli("evaluate", "optimal", *game, "--games", 9, "--out", "games.json", "--json")
    assert json.loads(more.out)["lines"] == played.lines[:9]
    assert "only evaluate, compare" in cli("estimate", "optimal", *game).err


def test_a_file_named_optimal_is_still_that_file():
    tetris_ne.load_network("seed").save(Path("optimal"))
    assert (
        tetris_ne.evaluate("optimal", height=4).lines == tetris_ne.evaluate("seed", height=4).lines
    )
