"""Mirror images. Under symmetric rules, what holds for a board holds for its image too."""

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.evolution.close_calls import CloseCalls
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.network import genes as g


def with_mirrored_calls(samples: list[CloseCalls], rules: Rules) -> list[CloseCalls]:
    """Return the samples and then their images, which double the evidence on a lopsided module."""
    if not rules.is_symmetric:
        return samples
    images = [
        CloseCalls(
            boards=_mirrored(calls.boards, rules.width),
            verdicts=calls.verdicts,
            clear_boards=_mirrored(calls.clear_boards, rules.width),
        )
        for calls in samples
    ]
    return samples + images


def with_mirrored_modules(genes: Floats, rules: Rules) -> Floats:
    """Return the modules, [module, 32], and the images of those that tell left from right."""
    if not rules.is_symmetric:
        return genes
    modules = g.decode(genes)
    rows = genes[modules["shape"] == g.ROW]
    taps = rows[:, g.TAPS.start : g.TAPS.start + rules.width]
    taps[:] = taps[:, ::-1].copy()

    is_upright = np.isin(modules["direction"], (g.UP, g.DOWN))
    is_upright_loop = (modules["output"] == g.Output.LOOP) & is_upright
    is_count = modules["output"] == g.Output.COUNT
    squares = genes[(modules["shape"] == g.SQUARE) & (is_count | is_upright_loop)]
    taps = squares[:, g.TAPS.start : g.TAPS.start + g.SQUARE_TAPS]
    taps[:] = taps.reshape(-1, 3, 3)[:, :, ::-1].reshape(taps.shape)
    return np.vstack([genes, rows, squares])


def _mirrored(rows: Array, width: int) -> Array:
    images = np.array([int(f"{row:0{width}b}"[::-1], 2) for row in range(1 << width)], np.uint16)
    mirrored: Array = images[rows]
    return mirrored
