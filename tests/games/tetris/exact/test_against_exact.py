"""The ways to measure a player, and the critic, against exact values on narrow boards."""

from functools import partial

import numpy as np
import pytest
from small_game import COMPILED, SEED, taught_critic

import tetris_ne
from tetris_ne.games.tetris.exact.iteration import chosen_move, explore
from tetris_ne.games.tetris.exact.solving import exact_mean
from tetris_ne.games.tetris.play.board_values import packed
from tetris_ne.games.tetris.rules.baselines import BASELINES
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.training.cost_to_go import replies_on

GAMES = [Rules(5, width=4), Rules(5, "sz", width=6)]


def dellacheries_mean(rules):
    return exact_mean(BASELINES["dellacherie"], rules)["mean"]


@pytest.mark.parametrize("games", [5, 100])
def test_the_interval_of_evaluate_covers_the_exact_mean_95_times_in_100(games):
    rules = GAMES[0]
    play = partial(tetris_ne.evaluate, "dellacherie", games=games, workers=1, **rules.keywords())
    intervals = np.array([play(seed=seed).ci95 for seed in range(400)])
    exact = dellacheries_mean(rules)
    covers = (intervals[:, 0] < exact) & (exact < intervals[:, 1])
    assert 0.92 < covers.mean() < 0.995


@pytest.mark.parametrize("rules", GAMES, ids=str)
def test_an_estimate_finds_the_exact_mean(rules):
    found = tetris_ne.estimate("dellacherie", seconds=0.5, workers=1, **rules.keywords())
    assert found.ci95[0] < dellacheries_mean(rules) < found.ci95[1] < 1.03 * found.mean


def exact_losses(graph, horizon, usual_loss):
    """Return each board's loss as docs/training.md defines it, with seven even pieces."""
    has_move = np.diff(graph.starts) > 0
    losses = np.zeros(len(graph.boards))
    for _ in range(30 * horizon):
        after_piece = np.ones(len(has_move))
        after_piece[has_move] = losses[graph.successors]
        expected = after_piece.reshape(-1, 7).mean(axis=1)
        losses = (1 - 1 / horizon) * (expected - 0.06 * np.minimum(expected, usual_loss))
    return losses


def test_the_critic_learns_the_exact_losses_of_a_narrow_board():
    rules, horizon = GAMES[0], 10
    state, player = taught_critic(rules, horizon), COMPILED([SEED])
    boards = state["risk_chains"].ravel()
    replies = replies_on(state["risk_critic"], boards, player.scores(boards["rows"], rules), rules)
    replies = replies[replies["move"] >= 0]

    graph = explore(partial(chosen_move, player, rules))
    places = np.searchsorted(graph.boards, packed(replies["after"]["rows"], rules))
    exact = np.log(exact_losses(graph, horizon, float(state["risk_usual_risk"]))[places])
    errors = np.log(replies["cost_to_go"]) - exact
    assert np.sqrt(np.mean(errors**2)) < 0.25 * exact.std()


def test_the_narrow_config_nears_the_optimum_within_a_few_generations():
    settings = {"search.generations": 3, "fitness.boards": 16384, "validation.budget": 20_000}
    run = tetris_ne.train("narrow", settings=settings)
    start, champion = tetris_ne.solve("seed", run.best, as_trained=True).players
    assert start["share"] < 0.8 and champion["share"] > 0.9
