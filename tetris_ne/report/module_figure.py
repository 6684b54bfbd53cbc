"""A figure of a network's modules, the most decisive first."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.patches import Rectangle

from tetris_ne.game.pieces import WIDTH
from tetris_ne.network.filter_picture import TAP_COLOURS, TAP_SIGNS, tap_rows
from tetris_ne.network.module import BOARD_NAMES
from tetris_ne.report.inspection import Example, Finding
from tetris_ne.report.plots import COLOURS, Figure, literal

_CELL = 0.12
_WALL_COLOUR = "#d9cfc0"
_CARD = (2.5, 1.75)  # inches, which are also the units of the drawing


def _draw_filter(axes: Any, finding: Finding, x: float, y: float, alpha: float) -> None:
    module = finding.module
    rows = tap_rows(module.taps, module.shape)
    size = {"square": 0.24, "row": 0.085, "column": 0.04}[module.shape]
    width = 0.16 if module.shape == "column" else size
    left = x + (0.85 - width * len(rows[0])) / 2
    top = y + (0.8 - size * len(rows)) / 2
    for j, row in enumerate(rows):
        for i, tap in enumerate(row):
            corner = (left + i * width, top + j * size)
            style: dict[str, Any] = {
                "fc": TAP_COLOURS[tap],
                "ec": "0.65",
                "lw": 0.3,
                "alpha": alpha,
            }
            axes.add_patch(Rectangle(corner, width, size, **style))
            if module.shape == "square" and tap != ".":
                sign, colour = TAP_SIGNS[tap]
                centre = (corner[0] + size / 2, corner[1] + size / 2)
                axes.text(*centre, sign, color=colour, ha="center", va="center", size=9)


def _draw_example(axes: Any, example: Example, x: float, y: float) -> None:
    for (row, column), filled in np.ndenumerate(example.filled):
        corner = (x + column * _CELL, y + row * _CELL)
        colour = "#8b97a6" if filled else "#f6f7f9"
        colour = _WALL_COLOUR if column >= example.width else colour
        axes.add_patch(Rectangle(corner, _CELL, _CELL, fc=colour, ec="white", lw=0.5))
        if example.firing[row, column]:
            axes.plot(corner[0] + _CELL / 2, corner[1] + _CELL / 2, "o", color=COLOURS[1], ms=4)


def _draw_card(axes: Any, finding: Finding, x: float, y: float) -> None:
    module = finding.module
    alpha = 0.4 if finding.idle else 1.0
    text = {"va": "top", "alpha": alpha}
    title = f"#{finding.index}  {finding.verdict}"
    axes.text(
        x,
        y,
        title,
        size=8.5,
        weight="bold",
        color="black" if finding.feature else COLOURS[0],
        **text,
    )
    _draw_filter(axes, finding, x - 0.06, y + 0.2, alpha)
    if finding.example:
        _draw_example(axes, finding.example, x + 0.95, y + 0.24)
    figures = [f"weight {module.weight:+.2f}", f"decides {finding.decides:.1%}", finding.closeness]
    facts = ", ".join(filter(None, figures)).replace("-", "−")
    options = textwrap.fill(", ".join([f"on {BOARD_NAMES[module.input]}", *module.options()]), 42)
    axes.text(x, y + 1.08, facts, size=7.5, **text)
    axes.text(x, y + 1.24, options, size=7, color="0.35", linespacing=1.3, **text)


def plot_modules(findings: list[Finding], title: str) -> Figure:
    """Return a figure with a card for each finding, in the given order."""
    columns = max(4, math.ceil(len(findings) ** 0.5))
    width = columns * _CARD[0] + 0.3
    height = math.ceil(len(findings) / columns) * _CARD[1] + 0.7
    figure = Figure(figsize=(width, height))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    axes.text(0.2, 0.15, literal(title), size=11, va="top")
    legend = (
        "Left, the filter: a filled cell adds 1 under a dark tap, and −1 under a yellow one. "
        "Right, a board from play, with a dot where it fires."
    )
    if any(each.example and each.example.width < WIDTH for each in findings):
        legend += " Its beige walls count as filled."
    axes.text(0.2, 0.4, legend, size=8, va="top", color="0.35")
    for place, finding in enumerate(findings):
        row, column = divmod(place, columns)
        _draw_card(axes, finding, 0.2 + column * _CARD[0], 0.8 + row * _CARD[1])
    return figure
