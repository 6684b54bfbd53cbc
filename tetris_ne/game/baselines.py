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
