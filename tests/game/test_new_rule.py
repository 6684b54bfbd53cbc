"""A rule is declared once, and so is what a game remembers for it. All else follows."""

import json
import subprocess
import sys

import pytest

# It runs in a process of its own, where two sources are loaded with one more declaration each.
SCRIPT = """
import importlib.machinery, json, sys

ADDED = {
    "tetris_ne.tetris.game.rules": (
        "    def __post_init__",
        '    lives: int = _whole_rule(0, low=0, high=1, metavar="N", help="Deaths forgiven")',
    ),
    "tetris_ne.tetris.game.memory": (
        "SEEN = ",
        'MEMORY["spare"] = Field(count=lambda _: 4, blank=3, is_seen=True, rule="lives")',
    ),
}
get_code = importlib.machinery.SourceFileLoader.get_code

def with_a_new_rule(loader, name):
    if name not in ADDED:
        return get_code(loader, name)
    place, line = ADDED[name]
    source = loader.get_source(name).replace(place, line + chr(10) + place)
    return compile(source, loader.path, "exec")

importlib.machinery.SourceFileLoader.get_code = with_a_new_rule

import gymnasium, numpy, typer, tetris_ne, tetris_ne.env
from tetris_ne.cli.app import app
from tetris_ne.tetris.fitness.judged.loss import new_states
from tetris_ne.tetris.game.memory import MEMORY
from tetris_ne.tetris.game.positions import parse_position
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.method.training.preparing import prepare

config, _ = prepare("quick", {"fitness.lives": 1})
commands = typer.main.get_command(app).commands
try:
    tetris_ne.evaluate("seed", lives=2)
except tetris_ne.InputError as error:
    refusal = str(error)
envs = [gymnasium.make("TetrisNE-v0", lives=lives).unwrapped for lives in (0, 1)]
positions = [{"board": [], "piece": "T"} | given for given in ({}, {"spare": 2})]
print(json.dumps({
    "config": [str(config.fitness.rules), str(config.validation.rules)],
    "commands": [name for name, command in commands.items()
                 if any("--lives" in option.opts for option in command.params)],
    "environment": envs[1]._batch._rules.lives,
    "spaces": [str(env.observation_space.get("spare")) for env in envs],
    "positions": [parse_position(each, Rules(lives=1))["spare"] for each in positions],
    "chains": new_states(1, Rules())["spare"].tolist(),
    "saved": MEMORY["spare"].can_hold(numpy.arange(-1, 5), Rules(lives=1)).tolist(),
    "refusal": refusal,
}))
"""


@pytest.fixture
def found():
    process = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert process.returncode == 0, process.stderr
    return json.loads(process.stdout)


def test_one_declaration_of_each_reaches_every_part_that_takes_a_game(found):
    assert all("lives 1" in game for game in found["config"])
    assert {"evaluate", "estimate", "compare", "watch", "inspect"} <= set(found["commands"])
    assert found["environment"] == 1
    assert "lives" in found["refusal"]
    assert "0 to 1" in found["refusal"]
    assert found["spaces"] == ["None", "Discrete(4)"]
    assert found["positions"] == [3, 2] and found["chains"] == [3]
    assert found["saved"] == [False, True, True, True, True, False]
