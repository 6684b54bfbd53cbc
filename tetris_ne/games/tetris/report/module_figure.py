"""A figure of a network's modules, the most decisive first."""

import math
import re
import textwrap
from typing import Any

import numpy as np
from matplotlib.patches import Rectangle

from tetris_ne.games.tetris.insight.inspection import Example, Finding, Learned
from tetris_ne.games.tetris.network.module import BOARD_NAMES, TAP_COLOURS, TAP_SIGNS, tap_rows
from tetris_ne.games.tetris.report.inspected import facts_of, sentence
from tetris_ne.games.tetris.rules.pieces import WIDTH
from tetris_ne.report.plots import COLOURS, Figure, literal

# In inches, which are also the units of the drawing.
_CELL = 0.12
_CARD_WIDTH = 2.8
_PICTURES_HEIGHT = 0.84
_LINE = 0.14
_MARGIN = 0.2
_LETTERS = 46
_BOLD_LETTERS = 40
_TAP_SIZES = {"square": (0.24, 0.24), "row": (0.1, 0.44), "column": (0.72, 0.036)}  # width, height
_WALL_COLOUR = "#d9cfc0"


def _draw_filter(axes: Any, finding: Finding, x: float, y: float, alpha: float) -> None:
    module = finding.module
    rows = tap_rows(module.taps, module.shape)
    width, size = _TAP_SIZES[module.shape]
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
            if module.shape != "column" and tap != ".":
                sign, colour = TAP_SIGNS[tap]
                centre = (corner[0] + size / 2, corner[1] + size / 2)
                axes.text(*centre, sign, color=colour, ha="center", va="center", size=7.5)


def _draw_example(axes: Any, example: Example, x: float, y: float) -> None:
    for (row, column), filled in np.ndenumerate(example.filled):
        corner = (x + column * _CELL, y + row * _CELL)
        colour = "#8b97a6" if filled else "#f6f7f9"
        colour = _WALL_COLOUR if column >= example.width else colour
        axes.add_patch(Rectangle(corner, _CELL, _CELL, fc=colour, ec="white", lw=0.5))
        if example.marked[row, column]:
            axes.plot(corner[0] + _CELL / 2, corner[1] + _CELL / 2, "o", color=COLOURS[1], ms=4)


def _words(finding: Finding, learned: Learned) -> list[tuple[str, dict[str, Any]]]:
    """Return the lines under a card's pictures, each with its style."""
    module = finding.module
    kind, *others = facts_of(finding, learned)
    figures = f"weight {module.weight:+.2f}, decides {finding.decides:.1%}"
    genes = ", ".join([f"on {BOARD_NAMES[module.input]}", *module.options()])
    paragraphs: list[tuple[str, dict[str, Any]]] = [
        (kind, {"weight": "bold", "color": COLOURS[0] if finding.is_new else "black"}),
        (sentence(finding), {}),
        ("; ".join([figures, *others, genes]), {"color": "0.35"}),
    ]
    lines = []
    for text, style in paragraphs:
        letters = _BOLD_LETTERS if "weight" in style else _LETTERS
        lines += [(line, style) for line in textwrap.wrap(re.sub(r"-(?=\d)", "−", text), letters)]
    return lines


def _draw_card(axes: Any, finding: Finding, learned: Learned, x: float, y: float) -> float:
    """Draw a module from the corner (x, y) down, and return where it ends."""
    alpha = 0.4 if finding.idle else 1.0
    axes.text(x, y, f"#{finding.index}", size=9, weight="bold", va="top", alpha=alpha)
    _draw_filter(axes, finding, x + 0.3, y - 0.04, alpha)
    if finding.example:
        _draw_example(axes, finding.example, x + 1.25, y)
    y += _PICTURES_HEIGHT
    for line, style in _words(finding, learned):
        axes.text(x, y, line, size=7.5, va="top", alpha=alpha, **style)
        y += _LINE
    return y


def plot_modules(findings: list[Finding], learned: Learned, title: str) -> Figure:
    """Return a figure with a card for each finding, in the given order."""
    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    axes.text(_MARGIN, 0.15, literal(title), size=11, va="top")
    legend = (
        "Left, the filter: a filled cell adds 1 under a dark tap, and −1 under a yellow one. "
        "Right, a board from play, with a dot on what the sentence counts."
    )
    if any(each.example and each.example.width < WIDTH for each in findings):
        legend += " Its beige walls count as filled."
    axes.text(_MARGIN, 0.4, legend, size=8, va="top", color="0.35")

    columns = max(4, math.ceil(len(findings) ** 0.5))
    top = 0.55
    for first in range(0, len(findings), columns):
        top = max(
            _draw_card(axes, finding, learned, _MARGIN + place * _CARD_WIDTH, top + _MARGIN)
            for place, finding in enumerate(findings[first : first + columns])
        )
    width = columns * _CARD_WIDTH + _MARGIN
    figure.set_size_inches(width, top + _MARGIN)
    axes.set(xlim=(0, width), ylim=(top + _MARGIN, 0))
    return figure
