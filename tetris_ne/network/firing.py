"""Where on a board a module fires, for showing to people."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.game.pieces import ROWS, WIDTH
from tetris_ne.network import genes as g


def firing_cells(module: Array, cells: Array) -> Array:
    """Return where a MODULE record fires on `cells`, as bool [row, column], top row first.

    A row or column filter that fires marks its whole line.
    """
    taps = module["taps"]
    threshold = module["threshold"]
    if module["shape"] == g.ROW:
        return np.broadcast_to((cells @ taps[:WIDTH] >= threshold)[:, None], cells.shape)
    if module["shape"] == g.COLUMN:
        return np.broadcast_to(taps[:ROWS] @ cells >= threshold, cells.shape)
    padded = np.pad(cells, ((0, 0), (1, 1)), constant_values=module["side_padding"])
    padded = np.pad(padded, ((1, 1), (0, 0)), constant_values=module["end_padding"])
    windows = np.lib.stride_tricks.sliding_window_view(padded, (3, 3))
    square = taps[: g.SQUARE_TAPS].reshape(3, 3)
    images = [square]
    if module["output"] == g.Output.FLIP:
        images.append(g.mirror_image(module))
    fires = np.zeros(cells.shape, bool)
    for image in images:
        fires |= (windows * image).sum(axis=(2, 3)) >= threshold
    if module["output"] == g.Output.LOOP:
        # A walk that starts on the wrong value counts nothing.
        fires &= cells == module["counted"]
    return fires
