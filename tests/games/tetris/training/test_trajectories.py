"""Biased trajectories, their targets and their advantages, against a small game's exact costs."""

import itertools
from dataclasses import replace

import definition
import numpy as np
import pytest
from small_game import CHANCES, COMPILED, DEAD, RULES, SEED, solved_game, taught_critic

from tetris_ne.games.tetris.network.genome import GENOME
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.training import cost_to_go
from tetris_ne.games.tetris.training.cost_to_go import STATE, replies_on
from tetris_ne.games.tetris.training.critic_inputs import ALL_INPUTS, HEIGHT_SUM_AT, HEIGHT_SUMS
from tetris_ne.games.tetris.training.td_targets import TdTargets
from tetris_ne.games.tetris.training.trajectories import GROUP_SIZE, Sampler

HORIZON = 9
DISCOUNT = 1 - 1 / HORIZON
TRACE = 1 - 1 / 3
# Under the NES's table, what a clear falls short of 300 a line, over half of 40 such lines.
COSTS = np.array([0, 260, 500, 600, 0]) / (300 * 20)


def ignore(_):
    pass


def log_loss_by_height(height_sum):
    return np.minimum(0.1 * height_sum - 4, 0)


@pytest.fixture
def player():
    """Its critic knows only the sum of the columns' heights."""
    critic = np.zeros((ALL_INPUTS, 64), np.float32)
    critic[HEIGHT_SUM_AT:][:HEIGHT_SUMS, 0] = 2 * log_loss_by_height(np.arange(HEIGHT_SUMS))
    targets = TdTargets(HORIZON, 0.0)
    return Sampler(
        genes=SEED, genome=GENOME, backend=COMPILED, rules=RULES, critic=critic, targets=targets
    )


def at_height_8(player):
    return replace(player, rules=replace(player.rules, height=8, pieces="standard"))


def believe(monkeypatch, losses):
    """Stand a table of the small game's boards in for the critic."""

    def with_tabled_losses(*arguments):
        replies = replies_on(*arguments)
        alive = replies["move"] >= 0
        replies["cost_to_go"][alive] = losses[
            solved_game().numbers_of(replies["after"]["rows"][alive])
        ]
        return replies

    monkeypatch.setattr(cost_to_go, "replies_on", with_tabled_losses)


def states_of(numbers):
    states = np.zeros(len(numbers), STATE)
    states["rows"] = solved_game().boards[numbers]
    return states


def noisy(losses):
    return np.minimum(losses * np.random.default_rng(0).uniform(0.6, 1.5, len(losses)), 1)


def spread_over(losses, count):
    """Return some boards from the safest to those that are nearly lost."""
    return np.argsort(losses)[np.linspace(0, 0.95 * len(losses), count).astype(int)]


def test_a_biased_piece_comes_in_proportion_to_its_odds_and_the_cost_after_it(player, monkeypatch):
    game = solved_game()
    losses = game.losses(HORIZON)
    believe(monkeypatch, losses)
    odds = np.array(list(CHANCES.values()))
    evenly = (np.arange(500) + 0.5) / 500
    for board in spread_over(losses, 6):
        weights = odds * np.append(losses, 1)[game.successors[board]]
        for is_biased, chances in ((True, weights / weights.sum()), (False, odds)):
            step = player.step(states_of([board] * 500), evenly, is_biased)
            got_an_i = step.played["move"] == step.replies["move"][:, 0]
            assert got_an_i.mean() == pytest.approx(chances[0], abs=0.002)
            ratios = np.where(got_an_i, *(odds / chances))
            np.testing.assert_allclose(step.likelihood_ratio, ratios)


@pytest.fixture(params=["lines", "points"])
def costs(request):
    """Return what each clear costs, [lines cleared]."""
    return np.zeros(5) if request.param == "lines" else COSTS


def playing_for(costs, player):
    rules = replace(RULES, scoring="nes", line_limit=40) if costs.any() else RULES
    return replace(player, rules=rules)


def test_with_a_right_critic_every_target_is_the_exact_cost(player, costs, monkeypatch):
    game = solved_game()
    player = playing_for(costs, player)
    losses = game.losses(HORIZON, usual_loss=0.01, costs=costs)
    believe(monkeypatch, losses)
    starts = states_of(spread_over(losses, GROUP_SIZE))
    segment = replace(player, targets=TdTargets(HORIZON, 0.01)).play_segment(
        starts, None, 1, ignore
    )
    visited = game.numbers_of(segment.boards["rows"])
    assert (game.successors[visited] == DEAD).any()
    np.testing.assert_allclose(np.exp(segment.targets), losses[visited], rtol=1e-6)


def test_with_a_wrong_critic_the_mean_target_is_free_of_the_bias(player, costs, monkeypatch):
    game = solved_game()
    player = playing_for(costs, player)
    believed = noisy(game.losses(HORIZON, costs=costs))
    believe(monkeypatch, believed)
    one_ahead = DISCOUNT * game.mean_after(believed, of_death=1, costs=costs)
    expected = one_ahead + DISCOUNT * TRACE * game.mean_after(one_ahead - believed, of_death=0)
    evenly = (np.arange(500) + 0.5) / 500
    for board in spread_over(believed, 12):
        first = player.step(states_of([board] * 500), evenly)
        second = player.step(first.played["after"].copy(), evenly)
        targets = np.exp(player.targets.along([first, second])[0])
        assert targets.mean() == pytest.approx(expected[board], rel=0.003)


def biased_chance(board, pieces, believed, costs):
    """Return the chance of some pieces in a trajectory that is biased by the `believed` losses."""
    successors = solved_game().successors
    chance = 1.0
    for piece in pieces:
        if board == DEAD:
            chance /= 2  # what comes after a death does not matter
            continue
        losses = np.append(believed, 1)[successors[board]] + costs[solved_game().lines[board]]
        weights = list(CHANCES.values()) * losses
        chance *= weights[piece] / weights.sum()
        board = successors[board, piece]
    return chance


def test_the_mean_rollout_is_the_exact_cost_up_to_the_critics_belief_at_its_end(
    player, costs, monkeypatch
):
    game = solved_game()
    player = playing_for(costs, player)
    believed = noisy(game.losses(HORIZON, costs=costs))
    believe(monkeypatch, believed)
    expected = believed
    for _ in range(6):
        expected = DISCOUNT * game.mean_after(expected, of_death=1, costs=costs)
    sequences = np.array(list(itertools.product((0, 1), repeat=6)))
    draws = np.where(sequences.T, 1 - 1e-12, 0)  # the highest draw is an O, and the lowest an I
    for board in spread_over(believed, 8):
        states = states_of([board] * len(sequences))
        log_costs = player.targets.rolled_out(player._rollout(states, draws, ignore))
        chances = [biased_chance(board, pieces, believed, costs) for pieces in sequences]
        assert np.exp(log_costs) @ chances == pytest.approx(expected[board], rel=1e-9)


def test_an_advantage_is_how_much_safer_the_rival_is_than_the_networks_choice(player, costs):
    player = at_height_8(playing_for(costs, player))
    pairs = player.play_segment(np.zeros(GROUP_SIZE, STATE), 20.0, 3, ignore).pairs
    assert (pairs.near_tied[-30:, :, 1] == 1023).any()
    assert np.count_nonzero(pairs.advantages[-30:]) > 5
    for sides, advantage in zip(
        pairs.near_tied[-30:].tolist(), pairs.advantages[-30:], strict=True
    ):
        chosen, rival = (definition.score(SEED.tolist(), side) for side in sides)
        assert chosen >= rival
        assert sides[0] != sides[1]
        height_sums = [sum(definition.features(*side, 8)[12:22]) for side in sides]
        cleared = [side[1].count(1023) for side in sides]
        losses = np.exp(log_loss_by_height(np.array(height_sums))) + costs[cleared]
        rival_over_choice = np.clip(losses[1] / losses[0], 1 / np.e, np.e)
        assert advantage == pytest.approx(1 - rival_over_choice, abs=1e-5)


def test_both_moves_of_a_pair_are_rolled_out_on_the_same_draws(player, monkeypatch):
    def same_boards(self, boards, *_):
        return boards[:50].repeat(2), np.zeros(100, np.int64)

    monkeypatch.setattr(Sampler, "_near_tied_moves", same_boards)
    player = replace(at_height_8(player), rollout=5)
    segment = player.play_segment(np.zeros(GROUP_SIZE, STATE), 1.0, 4, ignore)
    assert len(set(segment.targets[-100:])) > 25
    np.testing.assert_array_equal(segment.pairs.advantages, np.zeros(50))


def test_the_critic_learns_the_exact_costs():
    game = solved_game()
    state = taught_critic(RULES, HORIZON)
    first_group, second_group = state["risk_chains"]["rows"]
    assert (first_group != second_group).any(axis=1).mean() > 0.8

    states = state["risk_chains"].ravel()
    scores = COMPILED([SEED]).scores(states["rows"], RULES)
    replies = replies_on(state["risk_critic"], states, scores, RULES)
    replies = replies[replies["move"] >= 0]
    losses = game.losses(HORIZON, float(state["risk_usual_risk"]))
    exact = np.log(losses[game.numbers_of(replies["after"]["rows"])])
    errors = np.log(replies["cost_to_go"]) - exact
    assert np.sqrt(np.mean(errors**2)) < 0.25 * exact.std()


def test_a_piece_takes_off_a_share_of_the_usual_cost_but_never_of_more_than_the_board_has():
    losses = np.array([0.001, 0.01, 0.5])
    expected = 0.9 * np.array([0.001 - 0.00006, 0.01 - 0.0006, 0.5 - 0.0006])
    np.testing.assert_allclose(TdTargets(10, usual_cost=0.01).discounted(losses), expected)
    expected = 0.9 * np.array([0.001 - 0.00006, 0.01 - 0.0002, 0.5 - 0.0002])
    np.testing.assert_allclose(TdTargets(10, 0.02, 0.01).discounted(losses), expected)
    np.testing.assert_allclose(TdTargets(10, usual_cost=0.0).discounted(losses), 0.9 * losses)


@pytest.mark.parametrize(("pieces", "has_a_background"), [("standard", True), ("sz", False)])
def test_the_usual_cost_is_the_median_of_the_ordinary_trajectories_where_trouble_passes(
    pieces, has_a_background, monkeypatch
):
    by_trajectory = np.log(np.linspace(0.01, 0.64, GROUP_SIZE))
    monkeypatch.setattr(
        TdTargets, "along", lambda _, steps: np.tile(by_trajectory, (len(steps), 1))
    )
    state = taught_critic(Rules(5, pieces), horizon=2, boards=1024, generations=1)
    # The first eight trajectories are ordinary, and the middle two of those have 0.04 and 0.05.
    expected = (0.04 * 0.05) ** 0.5 if has_a_background else 0
    assert state["risk_usual_risk"] == pytest.approx(expected)
