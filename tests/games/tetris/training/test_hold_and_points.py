"""The judged fitness with a hold, and for points."""

from pathlib import Path

import definition
import numpy as np
import pytest
from common import JUDGED, StoppedError, assert_same_run, rough_board, stop_after
from small_game import COMPILED, SEED

import tetris_ne
from tetris_ne.games.tetris.network.genome import GENOME
from tetris_ne.games.tetris.rules.afterstates import padded
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.training.cost_to_go import costs_under, learn, new_states
from tetris_ne.games.tetris.training.critic_inputs import HELD_AT
from tetris_ne.games.tetris.training.trajectories import GROUP_SIZE, Sampler
from tetris_ne.games.tetris.training.value_network import VOTES, new_critic
from tetris_ne.training.config_file import load_config

PIECES = "IOTZSJL"
WITH_A_HOLD = Rules(6, hold=True)
LOG_LOSS_OF_HOLDING = -np.arange(1.0, 8)


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        (Rules(), [0] * 5),
        (Rules(line_limit=40), [0] * 5),
        (Rules(scoring="nes"), np.array([0, 260, 500, 600, 0]) / 34_500),
        (Rules(scoring="guideline"), np.array([0, 100, 100, 100, 0]) / (200 * 75)),
        (Rules(scoring="5,20,0,0", line_limit=10), np.array([0, 5, 0, 30, 40]) / (10 * 5)),
    ],
    ids=str,
)
def test_a_clear_costs_what_it_falls_short_of_the_best_kind_over_half_a_game(rules, expected):
    np.testing.assert_allclose(costs_under(rules)[0], [*expected, 1], atol=1e-15)


def test_under_gravity_a_clear_costs_by_its_level_and_a_death_by_what_was_still_to_come():
    levels = [19] * 130 + [20 + lines // 10 for lines in range(110)]  # plus one
    costs = costs_under(Rules().changed(taps=12))
    for lines in (0, 129, 130, 225, 235):
        death = 0.8 * 300 * sum(levels[lines:238]) + 6 * 300 * levels[lines]
        level_of_a_tetris = levels[lines]
        expected = np.append(np.array([0, 260, 500, 600, 0]) * level_of_a_tetris, death)
        np.testing.assert_allclose(costs[lines] / costs[lines, -1], expected / death, rtol=0.06)


@pytest.fixture
def stepped():
    """Return rough boards with each piece held, and a step by a critic that sees only the hold."""
    rng = np.random.default_rng(0)
    critic = new_critic(rng)
    critic[:] = 0
    critic[HELD_AT : HELD_AT + 7, 0] = LOG_LOSS_OF_HOLDING / VOTES[0]
    states = new_states(21, WITH_A_HOLD)
    states["rows"] = padded([rough_board(rng, 6) for _ in states])
    states["rows"][:7, :6] = 511  # only an I fits
    states["held"] = np.arange(21) % 7
    sampler = Sampler(
        genes=SEED, genome=GENOME, backend=COMPILED, rules=WITH_A_HOLD, critic=critic, targets=None
    )
    return sampler, states


def test_a_trajectory_swaps_as_the_player_does_and_the_critic_sees_what_is_then_held(stepped):
    known = {}

    def worth(boards):
        if str(boards) not in known:
            known[str(boards)] = definition.score(SEED.tolist(), boards)
        return known[str(boards)]

    sampler, states = stepped
    step = sampler.step(states, np.zeros(len(states)))
    outcomes = set()
    for state, replies in zip(states[5:10], step.replies[5:10], strict=True):
        rows = state["rows"].tolist()
        for piece, reply in zip(PIECES, replies, strict=True):
            held = PIECES[state["held"]]
            choice = definition.choice_with_hold(rows, piece, None, held, True, 6, worth, None)
            outcomes.add(type(choice))
            if choice is None:
                assert (reply["cost"], reply["cost_to_go"]) == (1, 0)
                continue
            placed, held = (held, piece) if choice == "swap" else (piece, held)
            best = max(filter(None, definition.placements(rows, placed, 6)), key=worth)
            assert reply["after"]["rows"].tolist() == best[2]
            assert PIECES[reply["after"]["held"]] == held
            assert np.log(reply["cost_to_go"]) == pytest.approx(-1 - PIECES.index(held))
    assert outcomes == {int, str, type(None)}


def test_a_rival_may_place_the_other_piece_and_then_leaves_the_first_one_held(stepped):
    sampler, states = stepped
    states = np.resize(states, GROUP_SIZE)
    steps = [sampler.step(states, np.zeros(GROUP_SIZE))]
    after, placements = sampler._near_tied_moves(states, steps, 1000.0, np.random.default_rng(0))
    placed = np.searchsorted(np.cumsum([17, 9, 34, 17, 17, 34, 34]), placements, "right")
    at_hand = np.sort(np.column_stack([placed, after["held"]]))
    np.testing.assert_array_equal(at_hand[::2], at_hand[1::2])
    assert 0.2 < np.mean(placed[::2] != placed[1::2]) < 0.8


@pytest.mark.parametrize(("scoring", "taught"), [(None, "SZ"), ("nes", "S")])
def test_the_critic_learns_the_held_piece_in_a_mirror_unless_the_game_is_scored(scoring, taught):
    rules = Rules(hold=True, scoring=scoring)
    critic = new_critic(np.random.default_rng(0))
    states = new_states(2, rules)
    states["held"] = PIECES.index("S")
    learn(critic, states, np.full(2, -1.0), rules, rate=0.001)
    assert {PIECES[row] for row in np.nonzero(critic[HELD_AT:])[0]} == set(taught)


@pytest.mark.parametrize(
    "game",
    [{"height": 4, "hold": True}, {"height": 12, "hold": True, "scoring": "0,1,1,1"}],
    ids=["lines", "points"],
)
def test_it_learns_with_a_hold(game):
    settings = {f"fitness.{key}": value for key, value in game.items()}
    settings |= {"search.generations": 3, "network.modules": 16, "fitness.horizon": 30}
    run = tetris_ne.train(JUDGED, settings=settings | {"fitness.boards": 4096})
    new, old = (tetris_ne.evaluate(each, games=300, **game) for each in (run.latest, "seed"))
    assert new.ci95[0] > old.ci95[1]


def test_such_a_run_resumes_exactly():
    settings = {"fitness.hold": True, "fitness.pieces": "bag", "fitness.scoring": "guideline"}
    tetris_ne.train(JUDGED, settings=settings, out="whole")
    with pytest.raises(StoppedError):
        tetris_ne.train(JUDGED, settings=settings, out="parts", on_generation=stop_after(1))
    tetris_ne.resume("parts")
    assert_same_run(Path("whole"), Path("parts"))


def test_a_scoring_alone_gives_the_default_config_a_long_horizon_and_whole_games():
    config = load_config("evolve", {"fitness.scoring": "nes"})
    assert config.fitness.critics_task[1] > 230 * 2.5
    trial = config.validation.trial(COMPILED)
    assert (trial.rules.scoring, trial.splitting) == ("nes", False)
    assert trial.games == pytest.approx(config.validation.budget / (230 * 2.5), abs=1)
