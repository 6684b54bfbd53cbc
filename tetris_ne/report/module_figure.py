"""A figure of a network's modules, the most decisive first."""

import math
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from tetris_ne.network.module import BOARD_NAMES
from tetris_ne.report.inspection import Finding
from tetris_ne.report.plots import COLOURS, literal, save_figure

_TAP_COLOURS = {"+": "#1f2d3d", "-": "#f2c14e", ".": "#eef1f4"}
_CARD = (2.05, 1.75)  # inches, which are also the units of the drawing


def _draw_filter(axes: Any, finding: Finding, x: float, y: float, alpha: float) -> None:
    module = finding.module
    rows = list(module.taps) if module.shape == "column" else module.taps.split("/")
    size = {"square": 0.24, "row": 0.085, "column": 0.04}[module.shape]
    width = 0.16 if module.shape == "column" else size
    left, top = x + (0.85 - width * len(rows[0])) / 2, y + (0.8 - size * len(rows)) / 2
    for j, row in enumerate(rows):
        for i, tap in enumerate(row):
            corner = (left + i * width, top + j * size)
            style: dict[str, Any] = {
                "fc": _TAP_COLOURS[tap],
                "ec": "0.65",
                "lw": 0.3,
                "alpha": alpha,
            }
            axes.add_patch(Rectangle(corner, width, size, **style))
            if module.shape == "square" and tap != ".":
                sign, colour = ("+", "white") if tap == "+" else ("−", "black")
                centre = (corner[0] + size / 2, corner[1] + size / 2)
                axes.text(*centre, sign, color=colour, ha="center", va="center", size=9)


def _draw_card(axes: Any, finding: Finding, x: float, y: float) -> None:
    module, alpha = finding.module, 0.4 if finding.idle else 1.0
    colour = COLOURS[0] if module.weight > 0 else COLOURS[1]
    text = {"va": "top", "alpha": alpha}
    title = f"#{finding.index}  weight {module.weight:+.2f}".replace("-", "−")
    axes.text(x, y, title, size=9, weight="bold", color=colour, **text)
    _draw_filter(axes, finding, x, y + 0.2, alpha)
    options = [f"on {BOARD_NAMES[module.input]}", *module.options()]
    axes.text(x + 0.92, y + 0.24, "\n".join(options), size=6.5, linespacing=1.4, **text)
    notes = [f"idle: {finding.idle}" if finding.idle else f"decides {finding.decides:.1%} of moves"]
    if finding.feature:
        notes.append(f"{finding.feature}, r = {finding.correlation:+.2f}".replace("-", "−"))
    axes.text(x, y + 1.1, "\n".join(notes), size=7.5, linespacing=1.4, **text)


def plot_modules(findings: list[Finding], title: str, path: Path) -> None:
    columns = min(len(findings), max(3, min(math.ceil(len(findings) ** 0.5), 10)))
    width = max(columns, 3) * _CARD[0] + 0.3
    height = math.ceil(len(findings) / columns) * _CARD[1] + 0.65
    figure = Figure(figsize=(width, height))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    axes.text(0.2, 0.15, literal(title), size=11, va="top")
    legend = "Dark taps are +1, yellow −1. r is the correlation with the closest designed feature."
    axes.text(0.2, 0.4, legend, size=7.5, va="top", color="0.35")
    for place, finding in enumerate(sorted(findings, key=lambda each: -each.decides)):
        row, column = divmod(place, columns)
        _draw_card(axes, finding, 0.2 + column * _CARD[0], 0.8 + row * _CARD[1])
    save_figure(figure, path)
