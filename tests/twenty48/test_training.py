"""2048's critic, and its runs."""

import json

import definition_2048 as defined
import numpy as np
import pytest
from support import TINY_2048, StoppedError, assert_same_run, stop_after

import tetris_ne
from tetris_ne.twenty48.engine.tables import tables_of
from tetris_ne.twenty48.engine.turns import played_turns, with_a_move
from tetris_ne.twenty48.fitness.critic import Critic
from tetris_ne.twenty48.game.boards import boards_of, levels_of
from tetris_ne.twenty48.network import genes as g
from tetris_ne.twenty48.network.seed import seed_genes

pytestmark = pytest.mark.first  # they need no kernel of Tetris
HORIZON = 30


@pytest.fixture(scope="module")
def taught():
    tables = tables_of(seed_genes())
    critic = Critic(HORIZON)
    for seed in range(20):
        critic.learn(with_a_move(played_turns(tables, seed, 128)))
    return critic, tables


def test_the_critic_foresees_the_discounted_end_of_fresh_games(taught):
    critic, tables = taught
    turns = with_a_move(played_turns(tables, 99, 300))
    games = [turns["afterstate"][turns["game"] == game] for game in range(300)]
    truth = np.concatenate([(1 - 1 / HORIZON) ** np.arange(len(own))[::-1] for own in games])
    risks = np.exp(critic.losses(np.concatenate(games), tables, rollout=0))
    assert risks.mean() == pytest.approx(truth.mean(), rel=0.15)
    assert np.corrcoef(risks, truth)[0, 1] > 0.6


def test_a_rollout_is_the_mean_over_every_new_tile(taught):
    critic, tables = taught

    def risk_of_reply(position):
        moves = defined.legal_moves(position)
        if not moves:
            return 1
        after = max((after for after, _ in moves), key=lambda one: len(defined.empty_cells(one)))
        board = boards_of(np.log2(np.maximum(after, 1)).reshape(1, 16))
        return (1 - 1 / HORIZON) * np.exp(critic.losses(board, tables, rollout=0)[0])

    afterstates = with_a_move(played_turns(tables, 98, 1))["afterstate"][::-10]
    for levels, loss in zip(
        levels_of(afterstates), critic.losses(afterstates, tables, 1), strict=True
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
