"""Prints pip constraints that pin each dependency to its lower bound."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["cluster"]:
    print(re.sub(r"\[.*?\]", "", requirement).replace(">=", "==", 1))
