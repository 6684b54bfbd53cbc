"""2048's rules, modules and players, against a cell-by-cell reading."""

import itertools
import statistics
from fractions import Fraction
from functools import partial

import definition_2048 as defined
import numpy as np
import pytest
from common import EACH_BACKEND, uses_tensorflow

import tetris_ne
from tetris_ne.games.twenty48 import genes as g
from tetris_ne.games.twenty48.genes import seed_genes
from tetris_ne.games.twenty48.kernel.patterns import outputs_of
from tetris_ne.games.twenty48.kernel.play import scored_moves
from tetris_ne.games.twenty48.kernel.tables import tables_of
from tetris_ne.games.twenty48.rules import boards_of, levels_of
from tetris_ne.networks.genes import with_weights

pytestmark = pytest.mark.first  # they need no kernel of Tetris


def test_every_slide_and_score_is_as_defined():
    rng = np.random.default_rng(0)
    genes = rng.random((24, 32))
    levels = defined.random_boards(rng, 40)
    afterstates, scores = scored_moves(boards_of(levels), tables_of(genes))
    for board, own, own_scores in zip(levels, levels_of(afterstates), scores, strict=True):
        for direction, after, score in zip(defined.DIRECTIONS, own, own_scores, strict=True):
            expected, _ = defined.slide(defined.as_tiles(board), direction)
            assert defined.as_tiles(after) == expected
            is_legal = expected != defined.as_tiles(board)
            assert score == (defined.score(genes, expected) if is_legal else -np.inf)


def test_the_outputs_of_every_plane_and_window_are_as_defined():
    rng = np.random.default_rng(1)
    genes = rng.random((160, 32))
    genes[:40, [g.FAMILY, g.PLANE]] = 0  # more than one pass takes
    levels = defined.random_boards(rng, 12, highest=15)
    outputs = outputs_of(genes, np.tile(boards_of(levels), 30))
    expected = [[defined.output(row, defined.as_tiles(board)) for board in levels] for row in genes]
    assert len(np.unique(g.decode(genes)[["is_window", "place"]])) == 14
    assert (np.std(expected, axis=1) > 0).mean() > 0.7
    np.testing.assert_array_equal(outputs, np.tile(expected, 30))


@pytest.mark.parametrize("family", [0, 1])
def test_the_largest_network_does_not_overflow(family):
    module = seed_genes()[0]
    module[[g.FAMILY, g.WINDOW, 31]] = family, 1, 1
    module[g.TAPS] = 0.5
    levels = np.array([0, *range(1, 16)])
    afterstates, scores = scored_moves(
        boards_of(levels[None]), tables_of(np.tile(module, (256, 1)))
    )
    after = defined.as_tiles(levels_of(afterstates[0, 0]))
    assert scores[0, 0] == 256 * 20 * defined.output(module, after) >= 256 * 20 * 8


def test_the_seed_counts_the_tiles():
    levels = defined.random_boards(np.random.default_rng(2), 20)
    scores = [defined.score(seed_genes(), defined.as_tiles(board)) for board in levels]
    assert scores == list(-np.count_nonzero(levels, axis=1))


def test_whole_games_are_as_defined_on_any_number_of_workers():
    rng = np.random.default_rng(3)
    genes = np.vstack([seed_genes(), with_weights(rng.random((3, 32)), rng.normal(0, 0.1, 3))])
    player = tetris_ne.Network(genes)
    played = tetris_ne.evaluate(player, game=2048, games=3, seed=7, workers=1)
    games = [defined.play(partial(defined.score, genes), 7, game) for game in range(3)]
    points, moves, largest = np.transpose(games)
    assert played.points == list(points)
    assert played.pieces == moves.sum()
    assert played.reached == {tile: np.mean(largest >= tile) for tile in played.reached}
    assert max(played.reached) == largest.max()
    many = tetris_ne.evaluate(player, game="2048", games=600, seed=7, workers=3)
    assert many.points[:3] == played.points


@pytest.mark.parametrize("backend", EACH_BACKEND)
def test_looking_ahead_is_as_defined(backend):
    """The seed counts tiles, so ties are common."""

    def worth(board):
        return Fraction(len(defined.empty_cells(board)))

    def outlook(board):
        bests = []  # one for each tenth of a cell's chance
        for cell, tile in itertools.product(defined.empty_cells(board), [2] * 9 + [4]):
            if replies := defined.legal_moves(defined.with_tile(board, cell, tile)):
                bests.append(max(worth(after) for after, _ in replies))
        return len(bests) / (10 * worth(board)), statistics.mean(bests or [worth(board)])

    played = tetris_ne.evaluate("seed", game=2048, games=1, seed=7, lookahead=4, backend=backend)
    assert played.points == [defined.play(outlook, 7, 0)[0]]


@pytest.mark.parametrize(("baseline", "mean"), [("random", 1095), ("greedy", 2008)])
def test_the_baselines_score_as_measured_elsewhere(baseline, mean):
    played = tetris_ne.evaluate(baseline, games=20_000)
    assert played.mean == pytest.approx(mean, rel=0.012)


@uses_tensorflow
def test_the_exported_keras_model_scores_as_defined(tmp_path):
    from tetris_ne.support.tensorflow import keras

    rng = np.random.default_rng(4)
    genes = rng.random((40, 32))
    levels = defined.random_boards(rng, 20, highest=15)
    file = tetris_ne.export(tetris_ne.Network(genes), tmp_path / "player.keras", game=2048)
    scores = keras.saving.load_model(file)([levels.reshape(-1, 4, 4).astype(np.float32)])
    assert list(scores.numpy()) == [defined.score(genes, defined.as_tiles(one)) for one in levels]


@uses_tensorflow
def test_the_keras_model_makes_the_compiled_moves():
    player = tetris_ne.Network(tetris_ne.load_network("best-2048").genes[:24])
    results = [
        tetris_ne.evaluate(player, game=2048, games=6, max_pieces=250, backend=backend, workers=1)
        for backend in ("compiled", "tensorflow")
    ]
    assert results[0].points == results[1].points
    assert results[0].pieces == results[1].pieces > 500
