import warnings

import definition
import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import tetris_ne
from tetris_ne.env import Policy, TetrisEnv, TetrisVectorEnv

ID = "tetris_ne.env:TetrisNE-v0"


@pytest.mark.parametrize("options", [{}, {"height": 4, "pieces": "sz", "afterstates": True}])
def test_passes_check_env_with_no_warning(options):
    with warnings.catch_warnings(action="error"):
        check_env(gymnasium.make(ID, render_mode="rgb_array", **options).unwrapped)


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_works_under_make_vec(mode):
    # Forking a process that has loaded TensorFlow can hang.
    options = {"vector_kwargs": {"context": "spawn"}} if mode == "async" else {}
    envs = gymnasium.make_vec(ID, 2, vectorization_mode=mode, height=6, **options)
    _, info = envs.reset(seed=0)
    ended = 0
    for _ in range(60):
        observation, _, terminated, _, info = envs.step(info["action_mask"].argmax(axis=1))
        ended += terminated.sum()
    envs.close()
    assert ended > 2 and observation["board"].shape == (2, 6, 10)
    assert info["action_mask"].dtype == np.int8


@pytest.mark.parametrize("name", ["seed", "dt10"])
def test_a_policy_scores_what_evaluate_does(name):
    env, policy, scores = gymnasium.make(ID, height=6), Policy(name), []
    for game in range(4):
        (observation, _), over = env.reset(seed=None if game else 0), False
        scores.append(0)
        while not over:
            observation, reward, over, _, _ = env.step(policy(observation))
            scores[-1] += reward
    assert scores == tetris_ne.evaluate(name, height=6, games=4, seed=0).lines


def test_masks_and_afterstates_follow_the_definition():
    env, rng = gymnasium.make(ID, height=8, afterstates=True), np.random.default_rng(0)
    (observation, info), over, policy = env.reset(seed=3), False, Policy("seed")
    while not over:
        rows = (observation["board"][::-1] @ (1 << np.arange(10))).tolist()
        expected = list(definition.placements(rows, "IOTZSJL"[observation["piece"]], 8))
        for slot, boards in enumerate(expected + [None] * (34 - len(expected))):
            assert info["action_mask"][slot] == bool(boards)
            pictures = [definition.grid(each) for each in boards] if boards else 1
            assert (info["afterstates"][slot].transpose(2, 0, 1) == pictures).all()
        is_random = info["lines"] > 3 and rng.random() < 0.5
        action = (
            rng.choice(np.flatnonzero(info["action_mask"])) if is_random else policy(observation)
        )
        observation, _, over, _, info = env.step(action)


def test_a_masked_action_ends_the_game_and_ansi_shows_the_board():
    env = gymnasium.make(ID, height=4, pieces="sz", render_mode="ansi")
    env.reset(seed=0)
    env.step(0)
    assert sum(cell in "SZ" for cell in env.render().split("\n", 1)[1]) == 4
    assert env.step(33)[1:3] == (0, True)


@pytest.mark.parametrize(
    "options", [{"height": 5}, {"height": 4, "pieces": "bag", "preview": 1, "afterstates": True}]
)
def test_the_vector_environment_gives_what_the_looped_one_does(options):
    native, looped = (
        gymnasium.make_vec(ID, 5, mode, render_mode="ansi", **options) for mode in (None, "sync")
    )
    assert (
        isinstance(native, TetrisVectorEnv) and native.observation_space == looped.observation_space
    )
    rng, policy, ended = np.random.default_rng(0), Policy("seed"), 0
    ours, theirs = native.reset(seed=7), looped.reset(seed=7)
    for turn in range(80):
        np.testing.assert_equal(ours, theirs)
        assert native.observation_space.contains(ours[0]) and native.render() == looped.render()
        actions = np.where(rng.random(5) < 0.1, rng.integers(34, size=5), policy(ours[0]))
        if turn == 40:
            ours, theirs = (
                each.reset(options={"reset_mask": np.arange(5) < 2}) for each in (native, looped)
            )
            ours, theirs = ours[:1], theirs[:1]
            continue
        ours, theirs = native.step(actions), looped.step(actions)
        ended += ours[2].sum()
    assert ended > 10


def test_a_policy_uses_the_preview_as_evaluate_does():
    rules = {"height": 4, "pieces": "bag", "preview": 1}
    env, policy = gymnasium.make(ID, **rules), Policy("dt10", expand=2)
    (observation, info), over = env.reset(seed=1), False
    while not over:
        shown = observation["next"]
        observation, _, over, _, info = env.step(policy(observation))
        assert over or observation["piece"] == shown
    assert [info["lines"]] == tetris_ne.evaluate("dt10", games=1, seed=1, expand=2, **rules).lines


def test_masked_learners_get_what_they_ask_for():
    env = TetrisEnv(height=6, render_mode="ansi")
    with pytest.raises(gymnasium.error.ResetNeeded, match="reset"):
        env.render()
    _, info = env.reset(seed=0)
    assert env.action_masks().dtype == bool and (env.action_masks() == info["action_mask"]).all()
    assert env.step(np.array([3]))[0]["board"].sum() == 4
