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
    from tetris_ne.network.network import load_network

    genes = load_network(network).genes
    from tetris_ne.network.export import export_model

    export_model(genes, file)
    show(f"Wrote {file}")
