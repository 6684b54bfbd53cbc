"""Where on a board a module fires, for showing to people."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.game.pieces import ROWS, WIDTH
from tetris_ne.network import genes as g


def firing_cells(module: Array, cells: Array) -> Array:
    """From a MODULE record and its input [row, column], top first, to the same shape of bool.

    A row or column filter that fires marks its whole line.
    """
    taps, threshold = module["taps"], module["threshold"]
    if module["shape"] == g.ROW:
        return np.broadcast_to((cells @ taps[:WIDTH] >= threshold)[:, None], cells.shape)
    if module["shape"] == g.COLUMN:
        return np.broadcast_to(taps[:ROWS] @ cells >= threshold, cells.shape)
    padded = np.pad(cells, ((0, 0), (1, 1)), constant_values=module["side_padding"])
    padded = np.pad(padded, ((1, 1), (0, 0)), constant_values=module["end_padding"])
    windows, square = (
        np.lib.stride_tricks.sliding_window_view(padded, (3, 3)),
        taps[:9].reshape(3, 3),
    )
    images = [square] + [np.flip(square, 1 - module["axis"])] * int(
        module["output"] == g.Output.FLIP
    )
    fires: Array = np.any(
        [(windows * each).sum(axis=(2, 3)) >= threshold for each in images], axis=0
    )
    # A walk that starts on the wrong value counts nothing.
    return fires & (cells == module["counted"]) if module["output"] == g.Output.LOOP else fires
