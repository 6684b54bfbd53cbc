"""Both backends against the definition, the reference data and each other."""

import functools
import os
import subprocess
import sys

import definition
import numpy as np
import pytest
from common import (
    EACH_BACKEND,
    ROOT,
    TINY,
    assert_same_run,
    lively_genes,
    needs_reference,
    reference,
    rough_board,
    uses_tensorflow,
)

import tetris_ne
from tetris_ne.games.tetris.kernel.tables import lower
from tetris_ne.games.tetris.network.genes import decode
from tetris_ne.games.tetris.play.backends import BACKENDS, backend_named
from tetris_ne.games.tetris.rules import afterstates as batch
from tetris_ne.games.tetris.rules.dealers import PIECE_SETS
from tetris_ne.games.tetris.rules.pieces import PIECES, PLACEMENTS
from tetris_ne.games.tetris.rules.records import new_games
from tetris_ne.games.tetris.rules.rules import DECLARATIONS, Rules
from tetris_ne.support.seeds import game_keys


def small_exact_network(rng):
    """One that the kernel plays by slices, unless a walk goes through the top rows."""
    modules = tetris_ne.load_network("seed").modules[:4]
    for _ in range(2):
        taps = "".join(rng.permutation([*rng.choice(["+", "-"], 3), *"......"]))
        modules.append(
            tetris_ne.Module(
                taps=taps,
                bias=0.5 - taps.count("+"),
                weight=rng.normal(0, 2),
                side_padding=rng.integers(2),
                end_padding=rng.integers(2),
                loop=rng.choice(["up", "down", "down", None]),
                counted=rng.integers(2),
                flip=rng.choice(["left-right", "top-bottom", None, None, None]),
            )
        )
    return tetris_ne.Network.from_modules(modules).genes


@functools.cache
def players_of(backend, networks):
    rng, seed = np.random.default_rng(1), tetris_ne.load_network("seed").genes
    population = [lively_genes(rng, 14) for _ in range(networks)]
    for genes in population[::2]:  # these play well enough to clear lines
        genes[:, 31] = rng.normal(0.5, 0.003, 14)
        genes[:6] = seed
    for genes in population[::3]:
        genes[:6], genes[6:, 31] = small_exact_network(rng), 0.5
    population[-1] = tetris_ne.load_network("best-10x10").genes
    return backend_named(backend)(population)


def played(backend, rules, networks, games=6, pieces=12):
    """Snapshots of games from rough boards of every height, a few moves apart."""
    rng = np.random.default_rng(1)
    state = new_games(game_keys(5, np.arange(games)), 0, networks)
    rows = batch.padded([rough_board(rng, rules.height) for _ in range(games)]) & rules.full_row
    state["rows"] = np.where(rows == rules.full_row, 1, rows)
    players, snapshots = players_of(backend, networks), []
    while state["stop"][0, 0] < pieces:
        state["stop"] += 4
        players.advance(state, rules, lambda _: None, restart=True)
        snapshots.append({name: state[name].tolist() for name in state.dtype.names})
    return snapshots


def behind_the_best(scores):
    legal = scores[np.isfinite(scores)]
    return (legal.max(initial=-np.inf) - legal).tolist()


def boards_of(case):
    piece = PIECES.index(case["piece"])
    slots = [(placement.rotation, placement.column) for placement in PLACEMENTS[piece]]
    after = batch.afterstates(batch.padded([case["board"]]), np.array([piece]), Rules())
    return after.boards[:, slots.index((case["rotation"], case["column"]))]


@needs_reference
@pytest.mark.parametrize("backend", EACH_BACKEND)
def test_every_reference_module(backend):
    cases = reference("modules.jsonl")
    for first in range(0, len(cases), 5):  # few enough for TensorFlow's plain model
        group = cases[first : first + 5]
        genes = np.array([case["genes"] for case in group])
        boards = np.concatenate([boards_of(case) for case in group])
        outputs = backend_named(backend)([genes]).outputs(boards, Rules())
        assert outputs.diagonal().tolist() == [case["output"] for case in group]


@pytest.mark.parametrize("backend", EACH_BACKEND)
def test_outputs_follow_the_definition(backend):
    rng = np.random.default_rng(2)
    genes = np.vstack([lively_genes(rng, 200), rng.random((56, 32))])
    boards = [
        next(filter(None, definition.placements(rough_board(rng, 16), piece, 20)))
        for piece in PIECES
    ]
    expected = [[definition.output(g, b) for g in genes.tolist()] for b in boards]
    for copies in (1, 11):  # TensorFlow has a plain model for a few boards, and a fast one for many
        outputs = backend_named(backend)([genes]).outputs(
            np.array(boards * copies, np.uint16), Rules()
        )
        assert outputs.T.tolist() == expected * copies


def test_the_kernel_makes_the_move_that_the_definition_does():
    rng, cleared = np.random.default_rng(3), set()
    for case in range(120):
        genes, height, piece = lively_genes(rng, 3), int(rng.integers(4, 21)), case % 7
        if case % 2:  # reward lines, so that the move is often a clear
            genes[0] = tetris_ne.load_network("seed").genes[1]
            genes[0, 31], genes[1:, 31] = 1, rng.normal(0.5, 0.002, 2)
        board = rough_board(rng, height)
        options = list(filter(None, definition.placements(board, PIECES[piece], height)))
        game = new_games(np.zeros(1, np.uint64), 1)
        game["rows"] = batch.padded([board])
        rules = Rules(height, {PIECES[piece]: 1})
        backend_named("compiled")([genes]).advance(game, rules, lambda _: None)
        assert game["deaths"][0, 0] == (not options)
        if options:
            best = max(options, key=lambda boards: definition.score(genes.tolist(), boards))
            assert game["rows"][0, 0].tolist() == best[2]
            cleared.add(int(game["lines"][0, 0]))
    assert cleared >= {0, 1, 2, 3}


def test_row_and_column_filters_give_the_scores_of_the_definition():
    rng = np.random.default_rng(9)
    genes = lively_genes(rng, 80)  # more of each shape than a vector has lanes
    genes[:, 0] = rng.uniform(0.34, 1, len(genes))
    genes[:, 1] = np.resize([0.1, 0.5], len(genes))
    genes[:72:2, 25] = 1
    genes[:4, 31] = 0, 1, 1, 0
    for piece, height in zip(PIECES, (20, 20, 17, 12, 8, 20, 5), strict=True):
        board = rough_board(rng, height)
        options = definition.placements(board, piece, height)
        scores = np.array(
            [definition.score(genes.tolist(), each) if each else -np.inf for each in options]
        )
        backend = backend_named("compiled")([genes])
        (found,) = backend.scores(batch.padded([board]), Rules(height, {piece: 1}))
        assert behind_the_best(found) == behind_the_best(scores)


@pytest.mark.parametrize("backend", EACH_BACKEND)
@pytest.mark.parametrize("size", [4, 6], ids=["by slices", "by tables"])
def test_the_scores_of_all_pieces_on_one_board_compare(backend, size):
    rng = np.random.default_rng(size)
    genes = np.vstack([tetris_ne.load_network("seed").genes[:4], lively_genes(rng, size - 4)])
    board = rough_board(rng, 12)
    options = [each for piece in PIECES for each in definition.placements(board, piece, 13)]
    expected = [definition.score(genes.tolist(), each) for each in options if each]
    (found,) = backend_named(backend)([genes]).scores(batch.padded([board]), Rules(13))
    assert behind_the_best(found) == behind_the_best(np.array(expected))


GAMES = [
    Rules(),
    Rules(20, width=4),
    Rules(5, "sz", width=9),
    Rules(6, {"I": 1, "S": 2, "L": 1}),
    Rules(4, "bag"),
    Rules(4, "nes"),
    Rules(4, "nes", preview=1, expand=2, hold=True),
    Rules(4, hold=True),
    Rules(4, hold=True, width=6),
    Rules(4, preview=1, width=4),
    Rules(4, "bag", preview=1, expand=3),
    Rules(4, "bag", preview=1, expand=2, hold=True),
    Rules(4, "bag", preview=1, expand=2, hold=True, width=5),
    Rules(8, width=4, scoring="guideline", line_limit=3),
    Rules(4, "bag", hold=True, lookahead=2),
    Rules().changed(taps=10),
]


@uses_tensorflow
@pytest.mark.parametrize("rules", GAMES, ids=str)
def test_both_backends_play_the_same_games_and_start_them_again_alike(rules):
    size = {"networks": 24, "pieces": 60} if rules == Rules() else {"networks": 4, "pieces": 20}
    compiled = played("compiled", rules, **size)
    assert compiled == played("tensorflow", rules, **size)
    assert np.sum(compiled[-1]["deaths"]) > 5 and np.sum(compiled[-1]["lines"]) > 5


def test_those_games_have_every_rule_and_every_set_of_pieces():
    assert {name for rules in GAMES for name in rules.keywords()} == set(DECLARATIONS)
    assert {str(rules.pieces) for rules in GAMES} >= set(PIECE_SETS)


@uses_tensorflow
def test_both_backends_give_the_same_scores():
    rng = np.random.default_rng(8)
    genes, rows = lively_genes(rng, 40), batch.padded([rough_board(rng, 18) for _ in range(30)])
    rules = Rules(19, {"I": 1, "S": 2, "L": 1})
    compiled, tensorflow = (backend_named(name)([genes]).scores(rows, rules) for name in BACKENDS)
    np.testing.assert_array_equal(np.isfinite(compiled), np.isfinite(tensorflow))
    assert list(map(behind_the_best, compiled)) == list(map(behind_the_best, tensorflow))
    assert len(np.unique(compiled)) > 500


def test_slices_and_tables_play_the_same_games():
    rng, sliced = np.random.default_rng(7), 0
    # It costs nothing in score, but slices cannot take it.
    twins = [tetris_ne.Module(taps="++./.../...", bias=-0.5, weight=w).to_genes() for w in (1, -1)]
    start = new_games(game_keys(0, np.arange(10)), 60, 2)
    for _ in range(150):
        genes, games = small_exact_network(rng), start.copy()
        games["rows"] = batch.padded([rough_board(rng, 14) for _ in range(10)])
        sliced += lower(decode(genes), np.zeros(5))[0]["slices"]["usable"][0]
        both = backend_named("compiled")([genes, np.vstack([genes, twins])])
        both.advance(games, Rules(int(rng.integers(14, 21))), lambda _: None, restart=True)
        assert (games[0] == games[1]).all()
    assert 80 < sliced < 150


@uses_tensorflow
def test_both_backends_evaluate_and_train_alike(tmp_path):
    lines = [tetris_ne.evaluate("seed", height=5, games=9, backend=b).lines for b in BACKENDS]
    assert lines[0] == lines[1]
    for backend in BACKENDS:
        small = {"fitness.budget": 60, "validation.budget": 100, "search.generations": 2}
        tetris_ne.train(TINY, out=backend, settings=small | {"backend": backend})
    assert_same_run(*(tmp_path / backend for backend in BACKENDS))


@pytest.mark.first
def test_the_portable_kernel_plays_the_same_games():
    """Compiled for a CPU with no AVX, FMA, BMI or POPCNT."""
    script = "import test_backends as t; print(t.played('compiled', t.Rules(), 60, 12, 80))"
    path = os.pathsep.join([str(ROOT / "tests"), str(ROOT / "tests/games/tetris/kernel")])
    environment = os.environ | {
        "PYTHONPATH": path,
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
    }
    portable = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    same = portable.strip() == str(played("compiled", Rules(), 60, 12, 80))
    assert same


@uses_tensorflow
def test_ties_go_to_the_first_placement():
    flat = tetris_ne.Network(np.full(32, 0.5))
    assert tetris_ne.score(flat, [], "T")["choice"] == [0, 0]
    lines = [tetris_ne.evaluate(flat, games=3, backend=b).pieces for b in BACKENDS]
    assert lines[0] == lines[1]


@uses_tensorflow
def test_the_largest_weights_stay_exact():
    genes = lively_genes(np.random.default_rng(4), 256)
    genes[:, 31] = np.resize([0, 1, 0.500007], 256)
    results = [tetris_ne.evaluate(tetris_ne.Network(genes), games=2, backend=b) for b in BACKENDS]
    assert results[0].pieces == results[1].pieces
