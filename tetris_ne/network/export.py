"""One network in stock Keras layers, so that it loads where this package is not installed."""

import contextlib
import io
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.errors import InputError
from tetris_ne.files.atomic import writing
from tetris_ne.game.pieces import ROWS, WIDTH
from tetris_ne.network import genes as g
from tetris_ne.network.tf_import import keras

Tensor = Any
_SHAPES = {g.ROW: (1, WIDTH), g.COLUMN: (ROWS, 1), g.SQUARE: (3, 3)}
ops = keras.ops


def _convolve(cells: Tensor, kernel: Floats, bias: float, name: str) -> Tensor:
    """`kernel` is [row, column, output]."""
    layer = keras.layers.Conv2D(
        kernel.shape[2], kernel.shape[:2], data_format="channels_last", trainable=False, name=name
    )
    result = layer(cells)
    layer.set_weights([kernel[:, :, None], np.full(kernel.shape[2], bias)])
    return result


def _pad(cells: Tensor, ends: int, sides: int) -> Tensor:
    cells = ops.pad(cells, ((0, 0), (0, 0), (1, 1), (0, 0)), constant_values=sides)
    return ops.pad(cells, ((0, 0), (1, 1), (0, 0), (0, 0)), constant_values=ends)


def _runs(cells: Tensor, module: Any, name: str) -> Tensor:
    """Return how far a walk goes from each cell: n steps if the n cells ahead all count."""
    path = cells if module["counted"] else ops.subtract(1.0, cells)
    vertical = module["direction"] in (g.UP, g.DOWN)
    length = ROWS if vertical else WIDTH
    ahead = np.triu(np.ones((length, length)))
    margin = (0, length - 1)
    if module["direction"] in (g.UP, g.LEFT):
        ahead, margin = ahead[::-1], margin[::-1]
    padding = ((0, 0), margin, (0, 0), (0, 0)) if vertical else ((0, 0), (0, 0), margin, (0, 0))
    kernel = ahead[:, None] if vertical else ahead[None]
    # Each window's count of cells off the path is 0 exactly when the walk gets that far.
    blocked = ops.subtract(1.0, ops.pad(path, padding))
    return ops.sum(ops.relu(_convolve(blocked, -kernel, 1, name)), axis=3, keepdims=True)


def _midpoint(fires: Tensor, shape: int) -> Tensor:
    # Rows count from the bottom and columns from the right: both against the picture's order.
    along = ops.reshape(fires, (-1, ROWS if shape == g.ROW else WIDTH))
    reached = ops.minimum(ops.cumsum(along, axis=1), 1.0)
    passed = ops.minimum(ops.cumsum(ops.flip(along, axis=1), axis=1), 1.0)
    highest = ops.sum(reached, axis=1) - 1.0
    lowest = ops.sum(ops.subtract(1.0, passed), axis=1)
    return ops.max(along, axis=1) * (lowest + highest) / 2.0


def _module(boards: Tensor, module: Any, name: str) -> Tensor:
    source = int(module["input"])
    shape = _SHAPES[int(module["shape"])]
    cells = boards[:, :, :, source : source + 1]
    seen = cells
    filters = [module["taps"][: shape[0] * shape[1]].reshape(shape)]
    if module["output"] == g.Output.FLIP:
        filters.append(g.mirror_image(module))
    if module["shape"] == g.SQUARE:
        seen = _pad(cells, int(module["end_padding"]), int(module["side_padding"]))
    # Sums are whole numbers, so this ramp is a step.
    sums = _convolve(seen, np.stack(filters, axis=2), 1 - module["threshold"], name)
    fires = keras.layers.ReLU(max_value=1)(sums)
    if module["output"] == g.Output.MIDPOINT:
        return _midpoint(fires, module["shape"])
    if module["output"] == g.Output.LOOP:
        fires = fires * _runs(cells, module, f"{name}_walk")
    return ops.sum(fires, axis=(1, 2, 3))


def standalone_model(genes: Floats) -> Any:
    """Build a model from boards [batch, 20, 10, 3] to scores [batch].

    The top row comes first, and the channels are s′−s, s′ and s″.
    """
    boards = keras.Input((ROWS, WIDTH, 3), name="boards")
    modules = g.decode(genes)
    outputs = [_module(boards, module, f"module_{i}") for i, module in enumerate(modules)]
    weigh = keras.layers.Dense(1, use_bias=False, dtype="float64", name="weights")
    scores = weigh(ops.stack(outputs, axis=1))
    weigh.set_weights([modules["weight"][:, None]])
    return keras.Model(boards, ops.squeeze(scores, axis=1), name="tetris_ne")


def export_model(genes: Floats, path: Path) -> None:
    """Write a `.keras` file, or for any other name a SavedModel folder."""
    is_keras = path.suffix.lower() == ".keras"
    if path.exists() and not (is_keras and path.is_file()):
        raise InputError(f"{path} exists; remove it, or choose another name")
    model = standalone_model(genes)
    with (
        writing(path),
        tempfile.TemporaryDirectory(dir=path.parent) as folder,
        contextlib.redirect_stdout(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
    ):
        made = Path(folder) / ("model.keras" if is_keras else "model")
        (model.save if is_keras else model.export)(str(made))
        made.replace(path)
