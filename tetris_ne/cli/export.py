"""`export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tetris_ne.cli import options
from tetris_ne.display.output import show
from tetris_ne.method.games import GAME_HELP


def export(
    network: options.Network,
    file: Annotated[
        Path,
        Argument(metavar="FILE", help="A .keras, .tflite or .onnx file, or else a SavedModel."),
    ],
    game: Annotated[str | None, Option(metavar="G", help=GAME_HELP)] = None,
) -> None:
    """Write a Keras, TFLite, ONNX or TensorFlow model."""
    from tetris_ne.api import showing

    written = showing.export(network, file, game=game)
    from tetris_ne.method.networks.export import (
        format_name,  # loads TensorFlow, so bad input comes first
    )

    show(f"Wrote {file}, {format_name(written)}")
