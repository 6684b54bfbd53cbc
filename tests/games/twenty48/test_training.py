"""2048's critic, and its runs."""

import json

import definition_2048 as defined
import numpy as np
import pytest
from common import TINY_2048, StoppedError, assert_same_run, stop_after

import tetris_ne
from tetris_ne.games.twenty48 import genes as g
from tetris_ne.games.twenty48.genes import seed_genes
from tetris_ne.games.twenty48.kernel.play import played_turns, with_a_move
from tetris_ne.games.twenty48.kernel.tables import tables_of
from tetris_ne.games.twenty48.kernel.value_network import ValueNetwork
from tetris_ne.games.twenty48.rules import boards_of, levels_of

pytestmark = pytest.mark.first  # they need no kernel of Tetris
HORIZON = 30


@pytest.fixture(scope="module")
def taught():
    tables = tables_of(seed_genes())
    critic = ValueNetwork(HORIZON)
    for seed in range(20):
        critic.learn(with_a_move(played_turns(tables, seed, 128)))
    return critic, tables


def test_the_critic_foresees_the_discounted_end_of_fresh_games(taught):
    critic, tables = taught
    turns = with_a_move(played_turns(tables, 99, 300))
    games = [turns["afterstate"][turns["game"] == game] for game in range(300)]
    truth = np.concatenate([(1 - 1 / HORIZON) ** np.arange(len(own))[::-1] for own in games])
    risks = np.exp(critic.log_risks(np.concatenate(games), tables, rollout=0))
    assert risks.mean() == pytest.approx(truth.mean(), rel=0.15)
    assert np.corrcoef(risks, truth)[0, 1] > 0.6


def test_the_target_is_the_lambda_return():
    """A new critic gives every board a risk of ½. Its first step is 0.04 of the error."""
    turns = with_a_move(played_turns(tables_of(seed_genes()), 0, 1))[-3:].copy()
    # These boards share no weight, and each has one for its sum of tiles that it reads once.
    turns["afterstate"] = boards_of(np.repeat([[7], [6], [5]], 16, axis=1))
    critic = ValueNetwork(horizon=10)
    critic.learn(turns)
    steps = critic.weights[4 * 16**5 + np.array([16, 32, 64])]
    last = 1
    middle = 0.9 * (0.5 * last + 0.5 * 0.5)
    first = 0.9 * (0.5 * middle + 0.5 * 0.5)
    np.testing.assert_allclose(steps, 0.04 * (np.array([last, middle, first]) - 0.5), rtol=1e-6)


def test_a_rollout_is_the_mean_over_every_new_tile(taught):
    critic, tables = taught

    def risk_of_reply(position):
        moves = defined.legal_moves(position)
        if not moves:
            return 1
        after = max((after for after, _ in moves), key=lambda one: len(defined.empty_cells(one)))
        board = boards_of(np.log2(np.maximum(after, 1)).reshape(1, 16))
        return (1 - 1 / HORIZON) * np.exp(critic.log_risks(board, tables, rollout=0)[0])

    afterstates = with_a_move(played_turns(tables, 98, 1))["afterstate"][::-10]
    for levels, loss in zip(
        levels_of(afterstates), critic.log_risks(afterstates, tables, 1), strict=True
    ):
        board = defined.as_tiles(levels)
        risks = [
            chance * risk_of_reply(defined.with_tile(board, cell, tile))
            for cell in defined.empty_cells(board)
            for tile, chance in ((2, 0.9), (4, 0.1))
        ]
        assert np.exp(loss) == pytest.approx(2 * np.mean(risks), rel=1e-4)


def test_a_short_run_far_outplays_its_start():
    brief = {"search.generations": 8, "fitness.boards": 8192, "validation.games": 100}
    run = tetris_ne.train({"game": "2048"}, settings=brief | {"fitness.search_generations": 3})
    start = tetris_ne.evaluate("seed", game=2048, games=300)
    assert tetris_ne.evaluate(run.best, games=300).ci95[0] > 2 * start.mean


def test_a_resumed_run_is_the_same_on_other_workers(tmp_path):
    tetris_ne.train(TINY_2048, out="whole", workers=1)
    with pytest.raises(StoppedError):
        tetris_ne.train(TINY_2048, out="parted", workers=2, on_generation=stop_after(1))
    tetris_ne.resume("parted", workers=3)
    assert_same_run(tmp_path / "whole", tmp_path / "parted")
    assert json.loads((tmp_path / "whole" / "best.json").read_text())["game"] == {"game": "2048"}


def test_stages_races_and_switches_are_the_trainers_own():
    stages = [{"search": {"generations": 1}}, {"network": {"modules": 8}}]
    network = {"modules": 6, "families": ["plane"], "switch_off": ["slope"], "pin": [0]}
    run = tetris_ne.train(TINY_2048 | {"stages": stages, "race": {"starts": 2}, "network": network})
    modules = g.decode(tetris_ne.load_network(run.folder / "latest.json").genes)
    assert run.generations == 5
    assert len(modules) == 8
    assert modules[0] == g.decode(seed_genes())[0]
    assert not modules["is_window"][3:].any()
    assert not modules["slope"].any()
