"""Decides whether a network is small and simple enough for `slices`, and lowers it for that."""

import numpy as np

from tetris_ne.games.tetris.network import genes as g
from tetris_ne.games.tetris.rules.pieces import WIDTH
from tetris_ne.support.arrays import Array

# Slices cost in proportion to modules, and the tables do not. The seed network costs 11.
_MOST_COST = 16
_COSTS = {g.Output.COUNT: 1, g.Output.FLIP: 2, g.Output.LOOP: 4}
# A source is a column of the board or its padding, as seen from a row above, level or below.
SOURCE_COLUMNS = WIDTH + 2
NO_WALK, WALK_DOWN, WALK_UP = range(3)
_PATTERN = np.dtype(
    [
        ("weight", np.float64),
        ("walk", np.int64),
        ("off_path", np.int64),  # xor with a column gives the cells that a walk counts
        ("side", np.int64),
        ("taps", np.int64),
        ("sources", np.int64, (g.SQUARE_TAPS,)),
        (
            "inversions",
            np.int64,
            (g.SQUARE_TAPS,),
        ),  # xor with a source gives the cells that match the tap
    ]
)
SLICES = np.dtype(
    [
        ("usable", np.int64),
        ("per_line", np.float64),
        ("count", np.int64),
        ("patterns", _PATTERN, (_MOST_COST,)),
    ]
)


def _walks_above_the_stack(module: Array) -> bool:
    """Slices hold only the lowest 16 rows, which is enough unless a walk goes through the rest."""
    taps = module["taps"][: g.SQUARE_TAPS].reshape(3, 3)
    padding = np.zeros((4, SOURCE_COLUMNS), np.int64)  # the ceiling and three empty rows
    padding[:, [0, -1]] = module["side_padding"]
    padding[0] = module["end_padding"]
    windows = np.lib.stride_tricks.sliding_window_view(padding, (3, 3))
    fires_on_empty_cells = ((windows * taps).sum(axis=(2, 3)) >= module["threshold"]).any()
    return bool(module["counted"] == 0 and (module["direction"] == g.UP or fires_on_empty_cells))


def _add_pattern(plan: Array, module: Array, taps: Array) -> None:
    pattern = plan["patterns"][0, plan["count"][0]]
    plan["count"] += 1
    rows, columns = np.nonzero(taps)
    walk = WALK_UP if module["direction"] == g.UP else WALK_DOWN
    pattern["weight"] = module["weight"]
    pattern["walk"] = walk if module["output"] == g.Output.LOOP else NO_WALK
    pattern["off_path"] = module["counted"] - 1
    pattern["side"] = -module["side_padding"]
    pattern["taps"] = len(rows)
    pattern["sources"][: len(rows)] = SOURCE_COLUMNS * rows + columns
    floor = (rows == 2) * module["end_padding"]
    pattern["inversions"][: len(rows)] = np.where(taps[rows, columns] < 0, -1, 0) ^ floor


def plan_slices(modules: Array, plan: Array) -> None:
    """Fill in a SLICES record, and mark it usable if slices can play these modules.

    They take the piece's modules, the count of lines, and exact 3×3 patterns on s″.
    """
    modules = modules[modules["input"] != g.PIECE]
    exact = modules["threshold"] == (modules["taps"] > 0).sum(axis=1)
    lines = (
        (modules["input"] == g.LOCKED)
        & (modules["shape"] == g.ROW)
        & (modules["threshold"] == WIDTH)
    )
    lines &= modules["output"] == g.Output.COUNT
    squares = (modules["input"] == g.AFTER) & (modules["shape"] == g.SQUARE) & exact
    cost = sum(_COSTS[output] for output in modules["output"][squares])
    if cost > _MOST_COST or not (lines | squares).all():
        return
    for module in modules[squares]:
        is_loop = module["output"] == g.Output.LOOP
        taps = module["taps"][: g.SQUARE_TAPS].reshape(3, 3)
        if is_loop and (
            module["direction"] not in (g.UP, g.DOWN) or _walks_above_the_stack(module)
        ):
            return
        _add_pattern(plan, module, taps)
        if module["output"] == g.Output.FLIP:
            _add_pattern(plan, module, g.mirror_image(module))
    plan["per_line"] = modules["weight"][lines].sum()
    plan["usable"] = 1
