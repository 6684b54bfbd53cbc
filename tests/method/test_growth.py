import numpy as np
import pytest

import tetris_ne
from tetris_ne.games.tetris.network.genes import can_vary, decode
from tetris_ne.games.tetris.network.genome import GENOME
from tetris_ne.games.tetris.network.proposals import propose
from tetris_ne.method import growth
from tetris_ne.method.growth import RISKY_BOARDS, Sensitivity
from tetris_ne.training.config_file import load_config
from tetris_ne.training.preparing import stage_plan


def pruned(genes, count, sensitivity):
    return growth.prune(genes, count, sensitivity.covariance(genes), np.zeros(len(genes), bool))


def test_growth_adds_silent_modules_and_pruning_removes_useless_ones():
    seed = tetris_ne.load_network("seed").genes
    sensitivity = Sensitivity(
        seed, stage_plan(load_config({}, {}), 0), RISKY_BOARDS, 0, lambda _: None
    )
    proposals = GENOME.proposals(seed, ["square", "loop"], np.random.default_rng(0))
    grown = growth.grow(seed, 10, proposals, sensitivity)
    assert (decode(grown[6:])["weight"] == 0).all() and can_vary(decode(grown)).all()
    assert np.linalg.matrix_rank(sensitivity.covariance(grown), tol=1e-3) == 16
    games = [tetris_ne.evaluate(tetris_ne.Network(g), height=6).lines for g in (seed, grown)]
    assert games[0] == games[1]
    np.testing.assert_allclose(pruned(grown, 10, sensitivity), seed, atol=1e-9)
    # A twin's weight goes to the one that stays.
    twins = pruned(np.vstack([seed, seed[4]]), 1, sensitivity)
    assert decode(twins)["weight"].min() == pytest.approx(-8, abs=0.4)


def test_a_row_filter_with_a_midpoint_on_a_board_is_proposed_only_as_a_column_filter():
    landing_height = tetris_ne.load_network("seed").modules[0]

    def midpoints(family):
        rng = np.random.default_rng(0)
        found = [propose(rng, [landing_height], ["piece", family]) for _ in range(600)]
        return sum(each.midpoint and each.input != "piece" for each in found)

    assert midpoints("row") == 0 < midpoints("column")
