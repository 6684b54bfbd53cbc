"""Where on a board a module fires, for showing to people."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.tetris.game.pieces import ROWS, WIDTH
from tetris_ne.tetris.network import genes as g


def firing_cells(module: Array, cells: Array, inverted: bool = False) -> Array:
    """Return where a MODULE record fires on `cells`, as bool [..., row, column], top row first.

    With `inverted`, that is where it fails to. A row or column filter marks whole lines.
    """
    marked = np.zeros(cells.shape, bool)
    for sums in _sums(module, cells):
        marked |= (sums >= module["threshold"]) != inverted
    if module["output"] == g.Output.LOOP:
        # A walk that starts on the wrong value counts nothing.
        marked &= cells == module["counted"]
    return marked


def _sums(module: Array, cells: Array) -> list[Array]:
    """Return the sums of the filter at each position, and those of its mirror image if it flips."""
    taps = module["taps"]
    if module["shape"] == g.ROW:
        return [(cells @ taps[:WIDTH])[..., None]]
    if module["shape"] == g.COLUMN:
        return [(taps[:ROWS] @ cells)[..., None, :]]
    padded = np.full((*cells.shape[:-2], ROWS + 2, WIDTH + 2), module["end_padding"])
    padded[..., 1:-1, :] = module["side_padding"]
    padded[..., 1:-1, 1:-1] = cells
    windows = np.lib.stride_tricks.sliding_window_view(padded, (3, 3), axis=(-2, -1))
    images = [taps[: g.SQUARE_TAPS].reshape(3, 3)]
    if module["output"] == g.Output.FLIP:
        images.append(g.mirror_image(module))
    return [np.tensordot(windows, image) for image in images]
