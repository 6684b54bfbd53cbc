"""`export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from tetris_ne.cli import options
from tetris_ne.cli.output import show


def export(
    network: options.Network,
    file: Annotated[
        Path,
        Argument(metavar="FILE", help="A .keras, .tflite or .onnx file, or else a SavedModel."),
    ],
) -> None:
    """Write a Keras, TFLite, ONNX or TensorFlow model."""
    from tetris_ne.api import showing

    written = showing.export(network, file)
    from tetris_ne.method.networks.export import (
        format_name,  # loads TensorFlow, so bad input comes first
    )

    show(f"Wrote {file}, {format_name(written)}")
