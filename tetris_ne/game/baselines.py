"""The published players: weights on the nine Dellacherie-Thiery features."""

from dataclasses import dataclass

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


@dataclass(frozen=True)
class Baseline:
    name: str
    hundredths: tuple[int, ...]  # whole numbers, so that ties are exact on every machine


BASELINES = {
    baseline.name: baseline
    for baseline in (
        Baseline("dellacherie", (-100, 100, -100, -100, -400, -100, 0, 0, 0)),
        Baseline("bcts", (-1263, 660, -922, -1977, -1308, -1049, -161, -2404, 0)),
        Baseline("dt10", (-218, 242, -217, -331, 95, -222, -81, -965, 127)),
        Baseline("dt20", (-268, 138, -241, -632, 203, -271, -43, -948, 89)),
    )
}

# Mean lines with standard pieces, by height. From Scherrer et al. (2015) and Thiery and Scherrer
# (2009); dellacherie, and the heights 6 and 8, were measured with their program, MDP-Tetris.
PUBLISHED_LINES: dict[int, dict[str, float]] = {
    6: {"dellacherie": 74.4, "bcts": 80.9, "dt10": 90.3, "dt20": 78.9},
    8: {"dellacherie": 449, "bcts": 596, "dt10": 723, "dt20": 622},
    10: {"dellacherie": 2299, "bcts": 3800, "dt10": 5000, "dt20": 4300},
    20: {"bcts": 35e6, "dt10": 29e6, "dt20": 51e6},
}
