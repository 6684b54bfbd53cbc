import copy
import pickle
import warnings
from functools import partial

import definition
import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import tetris_ne
from tetris_ne.env import Policy, TetrisEnv, TetrisVectorEnv

ID = "tetris_ne.env:TetrisNE-v0"


@pytest.mark.parametrize(
    "options",
    [{}, {"height": 4, "pieces": "sz", "afterstates": True}, {"hold": True, "afterstates": True}],
)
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
    "options",
    [
        {"height": 5},
        {"height": 4, "pieces": "bag", "preview": 1, "afterstates": True},
        {"height": 4, "hold": True, "afterstates": True, "max_episode_steps": 9},
    ],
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


def through_a_read_only_pickle(thing):
    """As Ray hands an object to another process."""
    buffers = []
    data = pickle.dumps(thing, protocol=5, buffer_callback=buffers.append)
    return pickle.loads(data, buffers=[bytes(each.raw()) for each in buffers])


COPIES = [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]


@pytest.mark.parametrize("copied", [*COPIES, through_a_read_only_pickle])
@pytest.mark.parametrize("make", [TetrisEnv, partial(TetrisVectorEnv, 3)])
def test_a_copy_goes_on_as_its_original_does_and_leaves_it_alone(make, copied):
    env = make(height=5, pieces="bag", preview=1, afterstates=True, render_mode="ansi")
    policy = Policy("seed")
    observation, _ = env.reset(seed=4)
    for _ in range(7):
        observation = env.step(policy(observation))[0]
    before = env.render()

    def go_on(env, policy):
        steps = [(observation,)]
        for _ in range(30):
            steps.append((*env.step(policy(steps[-1][0])), env.render()))
        return steps, env.reset()

    of_the_copy = go_on(copied(env), copied(policy))
    assert env.render() == before
    np.testing.assert_equal(of_the_copy, go_on(env, policy))
    assert len({str(step[0]["board"]) for step in of_the_copy[0]}) > 20


def test_the_vector_environment_truncates_as_the_looped_one_does():
    options = {"height": 4, "max_episode_steps": 5, "disable_env_checker": True}
    native = gymnasium.make_vec(ID, 6, **options)
    looped = gymnasium.make_vec(ID, 6, "sync", **options)
    rng = np.random.default_rng(0)
    ours = native.reset(seed=1)
    looped.reset(seed=1)
    endings = set()
    for _ in range(150):
        actions = np.where(rng.random(6) < 0.15, 33, Policy("seed")(ours[0]))
        ours = native.step(actions)
        np.testing.assert_equal(ours, looped.step(actions))
        endings |= set(zip(ours[2].tolist(), ours[3].tolist(), strict=True))
    assert len(endings) == 4


def test_calls_and_attributes_reach_each_game_as_in_the_looped_environment():
    results = []
    for mode in (None, "sync"):
        envs = gymnasium.make_vec(ID, 3, mode, height=6, render_mode="ansi")
        envs.reset(seed=7)
        envs.set_attr("label", ["a", "b", "c"])
        envs.set_attr("level", 2)
        found = [envs.get_attr(name) for name in ("np_random_seed", "level", "action_space")]
        found.append(envs.call("get_wrapper_attr", "label"))
        found.append(envs.call("reset", seed=11, options={"game": 2}))
        found.append(envs.step(np.array([0, 1, 2])))
        found += [envs.call("action_masks"), envs.call("afterstates"), envs.render()]
        envs.reset(seed=[5, None, 9])
        found.append(envs.get_attr("np_random_seed"))
        with pytest.raises(ValueError, match="3"):
            envs.set_attr("label", [1, 2])
        results.append(found)
    np.testing.assert_equal(*results)
    assert results[0][0] == (7, 8, 9) and results[0][-1] == (5, 11, 9)


def test_the_vector_environments_generator_follows_reset():
    envs = TetrisVectorEnv(2)
    with pytest.raises(gymnasium.error.ResetNeeded):
        envs.reset(options={"reset_mask": np.array([True, False])})
    envs.reset(seed=42)
    assert envs.np_random_seed == 42
    assert envs.np_random.random() == np.random.default_rng(42).random()


def test_the_options_may_be_one_mapping():
    options = {"height": 10, "preview": 1, "afterstates": True, "render_mode": "ansi"}
    from_mapping, from_keywords = TetrisEnv(options), TetrisEnv(**options)
    np.testing.assert_equal(from_mapping.reset(seed=1), from_keywords.reset(seed=1))
    assert from_mapping.render() == from_keywords.render()
    with pytest.raises(tetris_ne.InputError, match="Did you mean 'height'"):
        TetrisEnv({"hieght": 10})
