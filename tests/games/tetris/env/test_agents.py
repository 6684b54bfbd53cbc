"""Users' own functions as players of `evaluate` and `compare`."""

import numpy as np
import pytest

import tetris_ne
from tetris_ne.env import Policy, TetrisEnv, TetrisVectorEnv, action_mask, afterstates


@pytest.mark.parametrize(
    "game",
    [
        {"height": 5},
        {"height": 4, "pieces": "bag", "preview": 1, "max_pieces": 40},
        {"height": 4, "hold": True},
        {"height": 4, "hold": True, "preview": 1, "max_pieces": 40},
        {"height": 6, "pieces": "sz", "seed": 2**63 - 1},
    ],
    ids=str,
)
def test_a_policy_gives_the_very_games_of_its_network(game):
    policy = Policy("seed")
    ours = tetris_ne.evaluate("seed", games=12, **game)
    theirs = tetris_ne.evaluate(lambda observation: policy(observation), games=12, **game)
    assert vars(theirs) | {"seconds": 0} == vars(ours) | {"seconds": 0}
    assert theirs.illegal == 0


def test_the_cap_falls_where_it_does_for_a_network():
    length = tetris_ne.evaluate("seed", height=4, games=1).pieces
    for cap in (length - 1, length, length + 1):
        for player in ("seed", Policy("seed")):
            result = tetris_ne.evaluate(player, height=4, games=1, max_pieces=cap)
            assert (result.pieces, result.truncated) == (min(cap, length), cap <= length)


def test_an_illegal_action_ends_its_game_and_is_counted():
    # Two O pieces fill the left edge of four rows, and a third would still fit elsewhere.
    result = tetris_ne.evaluate(lambda _: 0, height=4, pieces={"O": 1}, games=7)
    assert (result.illegal, result.pieces, result.mean) == (7, 14, 0)
    assert "illegal action: 7" in result._repr_html_()


def test_a_masked_agent_never_acts_illegally():
    rng = np.random.default_rng(0)

    def agent(observation):
        return rng.choice(np.flatnonzero(action_mask(observation)))

    assert tetris_ne.evaluate(agent, height=6, games=20).illegal == 0
    env = TetrisEnv(height=6)
    observation, info = env.reset(seed=1)
    while info["action_mask"].any():
        observation, _, _, _, info = env.step(agent(observation))
        np.testing.assert_array_equal(action_mask(observation), info["action_mask"])


@pytest.mark.parametrize("game", [{}, {"width": 5, "hold": True}, {"hold": True, "preview": 1}])
def test_an_observation_gives_the_afterstates_of_its_environment(game):
    envs = TetrisVectorEnv(num_envs=3, height=5, afterstates=True, **game)
    observations, info = envs.reset(seed=0)
    policy = Policy("seed")
    for _ in range(60):
        found = afterstates(observations)
        assert found.dtype == info["afterstates"].dtype
        is_going = info["action_mask"].any(axis=1)
        np.testing.assert_array_equal(found[is_going], info["afterstates"][is_going])
        first = {key: value[0] for key, value in observations.items()}
        np.testing.assert_array_equal(afterstates(first), found[0])
        observations, *_, info = envs.step(policy(observations))


@pytest.mark.parametrize("action", [34, -1, 0.5, None, (3, None)])
def test_what_is_no_action_is_refused_as_in_the_environment(action):
    with pytest.raises(tetris_ne.InputError, match="action must be a whole number from 0 to 33"):
        tetris_ne.evaluate(lambda _: action, height=4)


def test_compare_sets_functions_beside_networks():
    policy = Policy("seed")
    found = tetris_ne.compare("seed", lambda o: policy(o), lambda _: 0, height=5, games=20)
    assert list(found.players) == ["seed", "<lambda>", "<lambda> (2)"]
    assert [pair.real for pair in found.differences] == [False, True, True]
    assert [row["illegal"] for row in found.rows] == [0, 0, 20]
    assert "20 of &lt;lambda&gt; (2)" in found._repr_html_()


def test_what_a_function_cannot_do_is_said():
    with pytest.raises(tetris_ne.InputError, match="only `evaluate` and `compare`"):
        tetris_ne.estimate(lambda _: 0)
    with pytest.raises(tetris_ne.InputError, match="records no game"):
        tetris_ne.evaluate(lambda _: 0, as_trained=True)
