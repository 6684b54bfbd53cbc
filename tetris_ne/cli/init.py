"""`init`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument

from tetris_ne.display.output import show
from tetris_ne.errors import InputError
from tetris_ne.files.atomic import write_text
from tetris_ne.files.shipped import shipped_configs


def init(
    file: Annotated[Path, Argument(metavar="[FILE]", help="Where to write it.")] = Path(
        "config.yaml"
    ),
) -> None:
    """Write a commented config to start from."""
    if file.exists():
        raise InputError(f"{file} exists; choose another name")
    write_text(file, shipped_configs()["template"].read_text(encoding="utf-8"))
    show(f"Wrote {file}. Next: tetris-ne train {shlex.quote(str(file))}")
