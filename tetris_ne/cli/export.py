"""`export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from tetris_ne.cli import options
from tetris_ne.cli.output import show


def export(
    network: options.Network,
    file: Annotated[
        Path, Argument(metavar="FILE", help="A .keras file, or any other name for a SavedModel.")
    ],
) -> None:
    """Write a plain TensorFlow model."""
    from tetris_ne.api import showing

    showing.export(network, file)
    show(f"Wrote {file}")
