import warnings

import definition
import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import tetris_ne
from tetris_ne.env import Policy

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
    (observation, info), over = env.reset(seed=3), False
    while not over:
        rows = (observation["board"][::-1] @ (1 << np.arange(10))).tolist()
        expected = list(definition.placements(rows, "IOTZSJL"[observation["piece"]], 8))
        for slot, boards in enumerate(expected + [None] * (34 - len(expected))):
            assert info["action_mask"][slot] == bool(boards)
            pictures = [definition.grid(each) for each in boards] if boards else 1
            assert (info["afterstates"][slot].transpose(2, 0, 1) == pictures).all()
        observation, _, over, _, info = env.step(rng.choice(np.flatnonzero(info["action_mask"])))


def test_a_masked_action_ends_the_game_and_ansi_shows_the_board():
    env = gymnasium.make(ID, height=4, pieces="sz", render_mode="ansi")
    env.reset(seed=0)
    env.step(0)
    assert sum(cell in "SZ" for cell in env.render().split("\n", 1)[1]) == 4
    assert env.step(33)[1:3] == (0, True)
