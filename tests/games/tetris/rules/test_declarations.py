"""A rule is declared once, and every way to give it changes the game that is played."""

import json

import gymnasium
import pytest

import tetris_ne
import tetris_ne.env
from tetris_ne.games.tetris.rules.rules import DECLARATIONS

PLAIN = {"height": 5, "preview": 1}
CHANGES = {
    "width": 6,
    "height": 6,
    "pieces": "bag",
    "preview": 0,
    "expand": 1,
    "hold": True,
    "scoring": "nes",
    "line_limit": 3,
    "taps": 10,
    "lookahead": 2,
}
# What some rules need in place of the plain game.
NEEDS = {"taps": {"height": 20, "pieces": "nes", "scoring": "nes"}, "lookahead": {"height": 5}}
PLAY = {"games": 8, "max_pieces": 300}


@pytest.mark.parametrize("name", DECLARATIONS)
def test_a_command_a_config_and_an_environment_play_the_rule_as_the_api_does(name, cli):
    plain = NEEDS.get(name, PLAIN)
    rules = plain | {name: CHANGES[name]}
    expected = tetris_ne.evaluate("seed", **rules, **PLAY).scores
    assert expected != tetris_ne.evaluate("seed", **plain, **PLAY).scores

    options = [f"--{key.replace('_', '-')}={value}" for key, value in (rules | PLAY).items()]
    printed = cli("evaluate", "seed", "--json", *(each.removesuffix("=True") for each in options))
    found = json.loads(printed.out)
    assert found.get("points", found["lines"]) == expected

    config = {"search": {"generations": 1, "population": 4}, "fitness": rules | PLAY}
    start = tetris_ne.train(config, settings={"validation.games": 1}).folder / "start.json"
    # Looking ahead is the player's option, and no part of a network's own game.
    assert tetris_ne.evaluate(start, lookahead=rules.get("lookahead", 0), **PLAY).scores == expected

    env = gymnasium.make("TetrisNE-v0", max_episode_steps=2 * PLAY["max_pieces"], **rules)
    policy = tetris_ne.env.Policy(
        "seed", expand=rules.get("expand"), lookahead=rules.get("lookahead", 0)
    )
    observation, _ = env.reset(seed=0)
    rewards = []
    while sum(reward is not None for reward in rewards) < PLAY["max_pieces"]:
        action = policy(observation)
        observation, reward, is_over, _, _ = env.step(action)
        rewards.append(None if action == 34 else reward)  # a swap is no piece
        if is_over:
            break
    assert sum(filter(None, rewards)) == expected[0]
