"""One network in stock Keras layers, so that it loads where this package is not installed.

The modules of each filter shape are the channels of one convolution. Tensors are
[batch, row, column, channel], with the top row first.
"""

from typing import Any

import numpy as np
from numpy.lib import recfunctions

from tetris_ne.games.tetris.network import genes as g
from tetris_ne.games.tetris.rules.pieces import ROWS, WIDTH
from tetris_ne.games.tetris.rules.scorings import TETRIS
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.tensorflow import keras, scoring_model

Tensor = Any
# Some outputs [batch, output], and the number of the module that each belongs to.
_Terms = tuple[Tensor, Array]
ops = keras.ops
# The channels that follow the three boards under a square filter.
_SIDES = g.INPUT_COUNT
_ENDS = g.INPUT_COUNT + 1
_LINE_SHAPES = {g.ROW: (1, WIDTH), g.COLUMN: (ROWS, 1)}
_DIRECTIONS = {g.LEFT: "left", g.UP: "up", g.RIGHT: "right", g.DOWN: "down"}
# The default initialiser is saved with arguments that older releases of Keras do not know.
_FIXED = {"kernel_initializer": "zeros", "trainable": False}


def stock_model(genes: Floats, score_type: str = "float64", clears: Floats | None = None) -> Any:
    """Build a model from boards [batch, 20, 10, 3] to scores [batch].

    The channels of the input are s′−s, s′ and s″. With the weights of the `clears`, four more
    outputs tell how many lines clear.
    """
    boards = keras.Input((ROWS, WIDTH, g.INPUT_COUNT), dtype="float32", name="boards")
    numbers = np.arange(len(genes))
    modules = recfunctions.append_fields(g.decode(genes), "number", numbers, usemask=False)
    terms: list[_Terms] = []
    for shape, name in ((g.ROW, "rows"), (g.COLUMN, "columns")):
        lines = modules[modules["shape"] == shape]
        if len(lines):
            terms += _line_terms(boards, lines, name)
    squares = modules[modules["shape"] == g.SQUARE]
    if len(squares):
        terms += _square_terms(boards, squares)

    weights = modules["weight"]
    if clears is not None:
        terms.append((_kinds_of_clear(boards), len(genes) + np.arange(TETRIS)))
        weights = np.append(weights, clears)

    channels = ops.concatenate([tensor for tensor, _ in terms], axis=1)
    in_order = keras.layers.Dense(len(weights), use_bias=False, name="in_order", **_FIXED)
    outputs = in_order(channels)
    in_order.set_weights([np.eye(len(weights))[np.concatenate([own for _, own in terms])]])
    return scoring_model(boards, outputs, weights, score_type, name="tetris_ne")


def _kinds_of_clear(boards: Tensor) -> Tensor:
    """Return [batch, 4], which is 1 for the number of lines that clear."""
    whole_row = np.zeros((1, WIDTH, g.INPUT_COUNT, 1))
    whole_row[:, :, g.LOCKED] = 1
    lines = ops.sum(_fires(boards, whole_row, np.array([WIDTH]), "full_rows"), 1, keepdims=True)
    beyond = _mix(lines, np.ones((1, TETRIS)), "clears", bias=-np.arange(1, TETRIS + 1))
    return ops.squeeze(ops.relu(1.0 - ops.abs(beyond)), axis=(1, 2))


def _line_terms(boards: Tensor, modules: Array, name: str) -> list[_Terms]:
    """Return the counts and the midpoints of row modules, or of column modules."""
    terms = []
    is_midpoint = modules["output"] == g.Output.MIDPOINT

    counts = modules[~is_midpoint]
    if len(counts):
        fires = _line_fires(boards, counts, name)
        terms.append((ops.sum(fires, axis=1), counts["number"]))

    midpoints = modules[is_midpoint]
    if len(midpoints):
        fires = _line_fires(boards, midpoints, f"midpoint_{name}")
        terms.append((_midpoints(fires), midpoints["number"]))
    return terms


def _line_fires(boards: Tensor, modules: Array, name: str) -> Tensor:
    """Return where row modules fire, or column modules, as [batch, position, module]."""
    height, width = _LINE_SHAPES[int(modules["shape"][0])]
    kernel = np.zeros((height, width, g.INPUT_COUNT, len(modules)))
    for channel, module in enumerate(modules):
        taps = module["taps"][: height * width]
        kernel[:, :, module["input"], channel] = taps.reshape(height, width)
    fires = _fires(boards, kernel, modules["threshold"], name)
    return ops.squeeze(fires, axis=1 if height == ROWS else 2)


def _midpoints(fires: Tensor) -> Tensor:
    """Return the mean of the lowest and highest firing index, from [batch, position, module]."""
    # One channel of numbers serves all modules, since a running sum is slow in TensorFlow.
    ones = ops.clip(ops.max(fires, axis=2, keepdims=True), 1.0, 1.0)
    from_the_start = ops.cumsum(ones, axis=1) - 1.0
    # Rows count from the bottom and columns from the right: both against the picture's order.
    indices = ops.flip(from_the_start, axis=1)
    highest = ops.max(fires * indices, axis=1)
    lowest = (fires.shape[1] - 1.0) - ops.max(fires * from_the_start, axis=1)
    return ops.max(fires, axis=1) * (lowest + highest) / 2.0


def _square_terms(boards: Tensor, modules: Array) -> list[_Terms]:
    """Return the counts and the loops of square modules. A mirror image is one more channel."""
    padded = _with_padding(boards)
    terms = []
    is_loop = modules["output"] == g.Output.LOOP

    counts, _ = g.with_mirror_images(modules[~is_loop])
    if len(counts):
        fires = _square_fires(padded, counts, "squares")
        terms.append((ops.sum(fires, axis=(1, 2)), counts["number"]))

    for direction, name in _DIRECTIONS.items():
        loops = modules[is_loop & (modules["direction"] == direction)]
        if len(loops):
            fires = _square_fires(padded, loops, f"loops_{name}")
            walked = fires * _walks(boards, loops, direction)
            terms.append((ops.sum(walked, axis=(1, 2)), loops["number"]))
    return terms


def _with_padding(boards: Tensor) -> Tensor:
    """Pad the boards with 0, and add two channels that are 1 at the sides and at the ends.

    A module that pads with 1 then reads such a channel too, with the same taps.
    """
    at_the_sides = ((0, 0), (0, 0), (1, 1), (0, 0))
    at_the_ends = ((0, 0), (1, 1), (0, 0), (0, 0))
    nothing = _mix(boards, np.zeros((g.INPUT_COUNT, 1)), "nothing")
    channels = []
    for cells, sides, ends in ((boards, 0, 0), (nothing, 1, 0), (nothing, 0, 1)):
        wider = ops.pad(cells, at_the_sides, constant_values=sides)
        channels.append(ops.pad(wider, at_the_ends, constant_values=ends))
    return ops.concatenate(channels, axis=3)


def _square_fires(padded: Tensor, modules: Array, name: str) -> Tensor:
    kernel = np.zeros((3, 3, _ENDS + 1, len(modules)))
    for channel, module in enumerate(modules):
        taps = module["taps"][: g.SQUARE_TAPS].reshape(3, 3)
        kernel[:, :, module["input"], channel] = taps
        kernel[:, :, _SIDES, channel] = taps * module["side_padding"]
        kernel[:, :, _ENDS, channel] = taps * module["end_padding"]
    return _fires(padded, kernel, modules["threshold"], name)


def _walks(boards: Tensor, loops: Array, direction: int) -> Tensor:
    """Return how far each module walks from each cell, all in the one direction."""
    name = _DIRECTIONS[direction]
    # Modules that count the same value on the same board share a path, which is 1 on those cells.
    kinds = np.column_stack([loops["input"], loops["counted"]])
    distinct, path_of_loop = np.unique(kinds, axis=0, return_inverse=True)
    inputs, counted = distinct.T
    signs = np.eye(g.INPUT_COUNT)[:, inputs] * np.where(counted, 1, -1)
    paths = _mix(boards, signs, bias=1 - counted, name=f"paths_{name}")

    axis = 1 if direction in (g.UP, g.DOWN) else 2
    lengths = _run_lengths(ops.swapaxes(paths, axis, 3), direction)
    each_loop = np.eye(len(distinct))[:, path_of_loop.ravel()]
    return _mix(ops.swapaxes(lengths, axis, 3), each_loop, name=f"walks_{name}")


def _run_lengths(paths: Tensor, direction: int) -> Tensor:
    """Return how many stretches of 1s begin at each cell, along the last axis."""
    name = _DIRECTIONS[direction]
    length = paths.shape[-1]
    first, last = np.triu_indices(length)  # of each stretch
    cell = np.arange(length)[:, None]
    covers = (first <= cell) & (cell <= last)  # [cell, stretch]
    sums = _mix(paths, covers, bias=1 - covers.sum(axis=0), name=f"stretches_{name}")
    is_unbroken = ops.relu(sums)
    beginnings = first if direction in (g.RIGHT, g.DOWN) else last
    return _mix(is_unbroken, (cell == beginnings).T, name=f"lengths_{name}")


def _fires(cells: Tensor, kernel: Floats, thresholds: Array, name: str) -> Tensor:
    """Return 1 where a filter fires, and 0 elsewhere."""
    sums = _convolve(cells, kernel, 1 - thresholds, name)
    return ops.clip(sums, 0.0, 1.0)  # sums are whole numbers, so this ramp is a step


def _mix(cells: Tensor, matrix: Array, name: str, bias: Array | float = 0.0) -> Tensor:
    """Multiply the channels by a matrix [input, output]."""
    return _convolve(cells, matrix[None, None], bias, name)


def _convolve(cells: Tensor, kernel: Array, bias: Array | float, name: str) -> Tensor:
    """Cross-correlate with a kernel [row, column, input, output], without padding."""
    height, width, _, count = kernel.shape
    layer = keras.layers.Conv2D(
        count, (height, width), data_format="channels_last", name=name, **_FIXED
    )
    result = layer(cells)
    layer.set_weights([kernel, np.broadcast_to(bias, count)])
    return result
