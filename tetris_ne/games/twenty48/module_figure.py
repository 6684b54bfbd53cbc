"""A figure of a network's modules, the most decisive first."""

import math
import textwrap
from typing import Any

from matplotlib.patches import Rectangle

from tetris_ne.games.twenty48.inspection import Finding
from tetris_ne.games.twenty48.module import ANCHOR, KEY, NO_TAP
from tetris_ne.games.twenty48.rules import SIDE
from tetris_ne.report.plots import COLOURS, Figure, literal

# In inches, which are also the units of the drawing.
_CELL_WIDTH = 0.6
_CELL_HEIGHT = 0.34
_CARD_WIDTH = 2.7
_CARD_HEIGHT = 2.3
_HEADER = 0.85
_MARGIN = 0.2
_LETTERS = 44
_LETTERS_OF_THE_KEY = 130
_LETTERS_OF_A_TAP = 8


def _draw_tap(axes: Any, tap: str, x: float, y: float, colour: str) -> None:
    alpha = {NO_TAP: 0.0, ANCHOR: 0.55}.get(tap, 0.2)
    cell = Rectangle((x, y), _CELL_WIDTH, _CELL_HEIGHT, fc=(colour, alpha), ec="0.7", lw=0.5)
    axes.add_patch(cell)
    if tap != NO_TAP:
        text = tap.replace(">=", "≥")
        if len(text) > _LETTERS_OF_A_TAP:
            text = "|\n".join(text.rsplit("|", 1))
        centre = x + _CELL_WIDTH / 2, y + _CELL_HEIGHT / 2
        axes.text(*centre, text, ha="center", va="center", size=7.5)


def _draw_card(axes: Any, finding: Finding, x: float, y: float) -> None:
    """Draw a module from the corner (x, y) down."""
    module = finding.module
    figures = f"#{finding.index}  weight {module.weight:+.2f}, decides {finding.decides:.1%}"
    axes.text(x, y, figures.replace("-", "−"), size=8.5, weight="bold", va="top")
    top = y + _MARGIN
    colour = COLOURS[0] if module.weight > 0 else COLOURS[1]
    for row, taps in enumerate(module.taps):
        for column, tap in enumerate(taps):
            _draw_tap(axes, tap, x + column * _CELL_WIDTH, top + row * _CELL_HEIGHT, colour)
    sentence = textwrap.fill(module.sentence(), _LETTERS)
    axes.text(x, top + SIDE * _CELL_HEIGHT + 0.08, sentence, size=7.5, va="top")


def plot_modules(findings: list[Finding], title: str) -> Figure:
    """Return a figure with a card for each finding, in the given order."""
    columns = max(4, math.ceil(len(findings) ** 0.5))
    width = columns * _CARD_WIDTH + _MARGIN
    height = _HEADER + math.ceil(len(findings) / columns) * _CARD_HEIGHT
    figure = Figure(figsize=(width, height))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    axes.text(_MARGIN, 0.15, literal(title), size=11, va="top")
    key = textwrap.fill(KEY.replace(f" {NO_TAP} is", " white is"), _LETTERS_OF_THE_KEY)
    axes.text(_MARGIN, 0.4, key, size=8, va="top", color="0.35")
    for place, finding in enumerate(findings):
        row, column = divmod(place, columns)
        _draw_card(axes, finding, _MARGIN + column * _CARD_WIDTH, _HEADER + row * _CARD_HEIGHT)
    return figure
