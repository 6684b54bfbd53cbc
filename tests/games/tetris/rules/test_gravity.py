import json
from functools import partial

import definition
import definition_nes
import gymnasium
import numpy as np
import pytest
from common import EACH_BACKEND, lively_genes, needs_reference, reference, rough_board

import tetris_ne
import tetris_ne.env
from tetris_ne.games.tetris.rules.pieces import PIECES, SHAPES

ROOF = "###.......\n#.........\n#........."  # an O can only slide in under it


def cells_of(piece, entry):
    shape = SHAPES[PIECES.index(piece)][entry["rotation"]].rows
    places = [(x, y) for y, row in enumerate(shape) for x in range(4) if row >> x & 1]
    return frozenset((entry["column"] + x, entry["row"] + y) for x, y in places)


def listed(board, piece, lines, taps):
    entries = tetris_ne.score("seed", board, piece, taps=taps, lines=lines)["placements"]
    placed = [cells_of(piece, entry) for entry in entries]
    assert len(set(placed)) == len(placed)
    return set(placed)


def caves(rng):
    """A board with overhangs, which may reach the top."""
    rows = rough_board(rng, 8)
    rows += [int(rng.integers(1023) & rng.integers(1024)) or 1 for _ in range(rng.integers(13))]
    return [row & int(rng.integers(1024)) or 1 if rng.random() < 0.4 else row for row in rows]


@needs_reference
def test_the_placements_are_those_of_betatetris():
    for case in reference("nes-moves.jsonl"):
        expected = {definition_nes.cells(case["piece"], *each) for each in case["placements"]}
        assert listed(case["board"], case["piece"], case["lines"], case["taps"]) == expected, case


def test_the_placements_are_those_that_some_presses_reach_frame_by_frame():
    rng, tucks = np.random.default_rng(0), 0
    for case in range(96):
        taps, lines = (10, 12, 15, 20, 24, 30)[case % 6], (129, 130, 329, 330)[case // 6 % 4]
        position = caves(rng), rng.choice(list(PIECES)), lines, taps
        expected = definition_nes.placements(*position)
        assert listed(*position) == set(expected), position
        tucks += sum(expected.values())
    assert tucks > 50


@pytest.mark.parametrize("backend", EACH_BACKEND)
@pytest.mark.parametrize("preview", [0, 1])
def test_the_choice_is_the_best_that_can_be_reached(backend, preview):
    rng = np.random.default_rng(preview)
    genes = np.vstack([tetris_ne.load_network("seed").genes[[0, 1, 4]], lively_genes(rng, 1)])
    genes[3, [0, 1, 22, 31]] = 0.5, 0.1, 0.48, 0.51
    worth = partial(definition.score, genes.tolist())

    def scored(board, piece, lines):
        placed = definition_nes.placements(board, piece, lines, 12)
        return {each: definition_nes.boards(board, each) for each in placed}

    for _ in range(3 if preview else 12):
        board, (piece, known) = caves(rng)[:9], rng.choice(list(PIECES), 2)
        worths = {}
        for placed, boards in scored(board, piece, 229).items():
            worths[placed] = worth(boards)
            if preview:
                replies = scored(boards[2], known, 229 + boards[1].count(1023)).values()
                lasting = definition.score(genes[1:].tolist(), [None, boards[2], boards[2]])
                worths[placed] += max(map(worth, replies), default=-np.inf) - lasting
        keys = {"taps": 12, "lines": 229, "backend": backend, "next": known if preview else None}
        choice = tetris_ne.score(tetris_ne.Network(genes), board, piece, **keys)["choice"]
        chosen = cells_of(piece, dict(zip(("rotation", "column", "row"), choice, strict=True)))
        assert worths[chosen] == pytest.approx(max(worths.values()))


@pytest.mark.parametrize("player", ["small", "dt10"])
def test_the_environment_plays_the_game_that_is_evaluated_with_its_points_by_the_lines(player):
    found = tetris_ne.evaluate(player, taps=30, line_limit=235, games=1)
    env = gymnasium.make("TetrisNE-v0", taps=30, line_limit=235)
    policy = tetris_ne.env.Policy(player)
    observation, _ = env.reset(seed=0)
    points, is_over, at = 0, False, {}
    while not is_over:
        lines = observation["lines"]
        observation, reward, is_over, _, _ = env.step(policy(observation))
        points += reward
        at |= {str(mark): points for mark in (130, 230, 330) if lines < mark}
    assert found.scores == [points] and found.lines[0] > 130
    assert found.points_at == at


@pytest.mark.parametrize("backend", EACH_BACKEND[1:])
@pytest.mark.parametrize("rules", [{}, {"preview": 1, "expand": 2}, {"lookahead": 2}])
def test_both_backends_play_the_same_games(backend, rules):
    play = partial(tetris_ne.evaluate, "seed", taps=10, games=4, max_pieces=60, **rules)
    assert play(backend=backend).scores == play().scores


def test_explain_names_a_tuck_and_a_move_that_the_speed_forbids(cli, tmp_path):
    board = tmp_path / "board.txt"
    board.write_text(ROOF)
    ask = partial(cli, "explain", "small", board, "--piece", "O", "--taps", 10, "--move")
    assert "tucked in at row 0" in ask("0,2,0", "--level", 18).out
    assert not ask("0,8", "--level", 18).code
    assert "cannot be reached" in ask("0,8", "--level", 39).err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["evaluate", "seed", "--taps", 11], "10, 12, 15, 20, 24, 30"),
        (["evaluate", "seed", "--taps", 12, "--hold"], "hold must be false"),
        (["evaluate", "seed", "--taps", 12, "--height", 10], "height must be 20"),
        (["inspect", "seed", "--level", 19], "needs taps"),
        (["estimate", "seed", "--taps", 12], "evaluate"),
        (["solve", "--width", 4, "--height", 4, "--taps", 12], "taps"),
    ],
)
def test_what_does_not_suit_gravity_gets_one_message(cli, words, message):
    result = cli(*words)
    assert result.code and message in result.err and len(result.err.strip().split("\n")) == 1


def test_a_saved_evaluation_has_the_points_by_the_lines(cli):
    found = json.loads(cli("evaluate", "seed", "--taps", 12, "--games", 3, "--json").out)
    assert list(found["points_at"]) == ["130", "230", "330"]
