"""A rule is declared once: one more field of `Rules` reaches every part that takes a game."""

import json
import subprocess
import sys

# It runs in a process of its own, where `game.rules` is loaded from a source with one more rule.
SCRIPT = """
import importlib.machinery, json, sys

NEW_RULE = '''    lives: int = _whole_rule(0, low=0, high=1, metavar="N", help="Deaths forgiven")

    def __post_init__'''
get_code = importlib.machinery.SourceFileLoader.get_code

def with_a_new_rule(loader, name):
    if name != "tetris_ne.game.rules":
        return get_code(loader, name)
    source = loader.get_source(name).replace("    def __post_init__", NEW_RULE)
    return compile(source, loader.path, "exec")

importlib.machinery.SourceFileLoader.get_code = with_a_new_rule

import gymnasium, typer, tetris_ne, tetris_ne.env
from tetris_ne.cli.app import app
from tetris_ne.training.preparing import prepare

config, _ = prepare("quick", {"fitness.lives": 1})
commands = typer.main.get_command(app).commands
try:
    tetris_ne.evaluate("seed", lives=2)
except tetris_ne.InputError as error:
    refusal = str(error)
print(json.dumps({
    "config": [str(config.fitness.rules), str(config.validation.rules)],
    "commands": [name for name, command in commands.items()
                 if any("--lives" in option.opts for option in command.params)],
    "environment": gymnasium.make("TetrisNE-v0", lives=1).unwrapped._batch._rules.lives,
    "refusal": refusal,
}))
"""


def test_one_declaration_gives_the_options_the_config_key_and_the_keywords():
    process = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert process.returncode == 0, process.stderr
    found = json.loads(process.stdout)
    assert all("lives 1" in game for game in found["config"])
    assert {"evaluate", "estimate", "compare", "watch", "inspect"} <= set(found["commands"])
    assert found["environment"] == 1
    assert "lives" in found["refusal"]
    assert "0 to 1" in found["refusal"]
