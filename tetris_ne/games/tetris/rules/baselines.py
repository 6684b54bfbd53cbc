"""Players that weigh designed features: the nine of Dellacherie and Thiery, and a few more."""

from dataclasses import dataclass
from enum import IntEnum

from tetris_ne.games.tetris.rules.pieces import WIDTH

FEATURES = (
    "landing height",
    "eroded cells",
    "row transitions",
    "column transitions",
    "holes",
    "well sums",
    "hole depth",
    "rows with holes",
    "diversity",
)
HEIGHTS = tuple(f"height {x}" for x in range(WIDTH))
HEIGHT_DIFFERENCES = tuple(f"height difference {x}" for x in range(WIDTH - 1))
ALL_FEATURES = (*FEATURES, "constant", "lines", "highest column", *HEIGHTS, *HEIGHT_DIFFERENCES)
# These tell of a move, and not of the board that it leaves.
MOVE_FEATURES = ("landing height", "eroded cells", "lines")
# Well-known features that are the sum of others.
FEATURE_SUMS = {"aggregate height": HEIGHTS, "bumpiness": HEIGHT_DIFFERENCES}
# Mean lines with standard pieces, by height. From Scherrer et al. (2015) and Thiery and Scherrer
# (2009); dellacherie, and the heights 6 and 8, were measured with their program, MDP-Tetris.
PUBLISHED_LINES: dict[int, dict[str, float]] = {
    6: {"dellacherie": 74.4, "bcts": 80.9, "dt10": 90.3, "dt20": 78.9},
    8: {"dellacherie": 449, "bcts": 596, "dt10": 723, "dt20": 622},
    10: {"dellacherie": 2299, "bcts": 3800, "dt10": 5000, "dt20": 4300},
    20: {"bcts": 35e6, "dt10": 29e6, "dt20": 51e6},
}


class Fatal(IntEnum):
    """How a fatal placement is scored. One that is chosen ends the game."""

    NEVER = -1
    AS_ZERO = 0
    BY_FEATURES = 1


@dataclass(frozen=True)
class Baseline:
    """A player that weighs designed features, in the order of ALL_FEATURES."""

    # Of the first of ALL_FEATURES. They are whole numbers, so that ties are exact on every machine.
    weights: tuple[int, ...]
    decimals: int = 2  # the true weights are these with the point moved left
    fatal: Fatal = Fatal.NEVER


BASELINES = {
    "dellacherie": Baseline((-100, 100, -100, -100, -400, -100, 0, 0, 0)),
    "bcts": Baseline((-1263, 660, -922, -1977, -1308, -1049, -161, -2404, 0)),
    "dt10": Baseline((-218, 242, -217, -331, 95, -222, -81, -965, 127)),
    "dt20": Baseline((-268, 138, -241, -632, 203, -271, -43, -948, 89)),
}
