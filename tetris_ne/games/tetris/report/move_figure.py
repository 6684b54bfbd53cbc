"""A figure of a position's best moves, each above the reasons why it lost."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.patches import Rectangle

from tetris_ne.games.tetris.insight.explanation import Appraisal, Rated
from tetris_ne.games.tetris.report import moves as words
from tetris_ne.games.tetris.report.moves import (
    EMPTY,
    FILLED,
    PLACED,
    SECOND,
    move_cells,
    shown_rows,
)
from tetris_ne.report.plots import COLOURS, Figure, literal, wrapped

# In inches, which are also the units of the drawing.
_CELL = 0.22
_PANEL_WIDTH = 2.85
_MARGIN = 0.2
_LINE = 0.165
_AMOUNT_WIDTH = 0.55
_PANELS_ACROSS = 4
_FEWEST_PANELS = 3
_LETTERS = 36
_TITLE_LETTERS = 100
_CELL_COLOURS = {EMPTY: "#f6f7f9", FILLED: "#b4bdc9", PLACED: COLOURS[0], SECOND: COLOURS[5]}
_AGAINST = "#a8430a"
_FOR = "#00704f"


def plot_moves(appraisal: Appraisal, title: str) -> Figure:
    """Return a figure with a panel for each move that is shown."""
    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    title = wrapped(literal(title), _TITLE_LETTERS)
    axes.text(_MARGIN, _MARGIN, title, size=11, va="top")
    top = _MARGIN + (1 + len(title.splitlines())) * _LINE
    notes = words.remarks_on(appraisal)
    if any(reason.marks for rated in appraisal.shown for reason in words.shown_reasons(rated)):
        notes.append(f"A dot marks {words.WORDS['marks']}.")
    for note in notes:
        axes.text(_MARGIN, top, note, size=8, color="0.35", va="top")
        top += _LINE

    for band in range(math.ceil(len(appraisal.shown) / _PANELS_ACROSS)):
        in_band = appraisal.shown[band * _PANELS_ACROSS :][:_PANELS_ACROSS]
        top = max(
            _draw_panel(axes, appraisal, rated, _MARGIN + place * _PANEL_WIDTH, top + _LINE)
            for place, rated in enumerate(in_band)
        )
    width = _MARGIN + _PANEL_WIDTH * np.clip(len(appraisal.shown), _FEWEST_PANELS, _PANELS_ACROSS)
    figure.set_size_inches(width, top + _MARGIN)
    axes.set(xlim=(0, width), ylim=(top + _MARGIN, 0))
    return figure


def _draw_panel(axes: Any, appraisal: Appraisal, rated: Rated, x: float, y: float) -> float:
    """Draw one move from the corner (x, y) down, and return where it ends."""
    axes.text(x, y, words.heading_of(rated), size=9, weight="bold", va="top")
    y = _draw_board(axes, appraisal, rated, x + _CELL, y + 1.5 * _LINE)
    steps = words.steps_of(rated.move, appraisal.position)
    y = _draw_lines(axes, "; ".join(steps), x, y, color="0.35")
    if rated.rank > 1:
        outcome = f"{words.subject_of(rated).capitalize()} {words.outcome_of(rated)}."
        y = _draw_lines(axes, outcome, x, y + _LINE / 2)
    for reason, size in words.weighed(rated):
        style = {"color": _FOR if reason.amount > 0 else _AGAINST, "ha": "right", "va": "top"}
        axes.text(x + _AMOUNT_WIDTH - 0.08, y, words.bar(reason, size), size=8, **style)
        y = _draw_lines(axes, words.reason_in_words(reason), x + _AMOUNT_WIDTH, y)
    return y


def _draw_board(axes: Any, appraisal: Appraisal, rated: Rated, x: float, y: float) -> float:
    rules = appraisal.position.rules
    rows = shown_rows((each.move for each in appraisal.shown), rules)
    kinds, is_marked = move_cells(rated.move, words.shown_reasons(rated), rules, rows)
    for (row, column), kind in np.ndenumerate(kinds):
        left = x + column * _CELL
        top = y + row * _CELL
        axes.add_patch(Rectangle((left, top), _CELL, _CELL, fc=_CELL_COLOURS[kind], ec="white"))
        if is_marked[row, column]:
            axes.plot(left + _CELL / 2, top + _CELL / 2, "o", color=COLOURS[1], mec="white", ms=6)
    bottom = y + rows * _CELL
    style = {"size": 7, "color": "0.35", "ha": "center", "va": "center"}
    for column in range(rules.width):
        axes.text(x + (column + 0.5) * _CELL, bottom + _CELL / 2, str(column), **style)
    for row in range(rows):
        axes.text(x - _CELL / 2, bottom - (row + 0.5) * _CELL, str(row), **style)
    return bottom + 1.5 * _LINE


def _draw_lines(axes: Any, text: str, x: float, y: float, color: str = "black") -> float:
    for line in textwrap.wrap(text, _LETTERS):
        axes.text(x, y, line, size=8, color=color, va="top")
        y += _LINE
    return y
