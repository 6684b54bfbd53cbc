"""What all plots share, and the histogram. They use no pyplot, so they need no display."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib.figure
import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from tetris_ne.game import Rules
from tetris_ne.support.text import printable
from tetris_ne.support.words import rounded
from tetris_ne.support.writing import figure_format, replacing

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_LETTERS_OF_A_LABEL = 44
_LETTERS_OF_A_TITLE = 62
_LABEL_GAP = 0.045  # of the height of a plot: the names of close lines move apart


class Figure(matplotlib.figure.Figure):
    """A notebook shows this figure, even where pyplot has never been used."""

    def _repr_png_(self) -> bytes:
        return figure_bytes(self, "png", dpi=100)


def literal(text: str) -> str:
    """Return a user's text in a form that Matplotlib does not read as mathematics."""
    return printable(text).replace("$", r"\$")


def wrapped(label: object, letters: int = _LETTERS_OF_A_LABEL) -> str:
    """Return a label that may be long, such as a game with many rules, on several lines."""
    return textwrap.fill(str(label), letters)


def save_figure(figure: matplotlib.figure.Figure, path: Path) -> None:
    """Write a figure in the format of the path's suffix."""
    contents = figure_bytes(figure, figure_format(path))
    with replacing(path) as file:
        file.write(contents)


def figure_bytes(figure: matplotlib.figure.Figure, file_format: str, dpi: int = 150) -> bytes:
    """Return a figure as the contents of a file."""
    file = io.BytesIO()
    # Publishers refuse the Type 3 fonts that a PDF would get by default.
    with warnings.catch_warnings(), matplotlib.rc_context({"pdf.fonttype": 42}):
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(file, format=file_format, dpi=dpi)
    return file.getvalue()


def tidy(axes: Any, x_label: str, y_label: str, log: bool = False) -> None:
    """Label the axes and give them the look that all figures share."""
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25, linewidth=0.6)
    axes.set_axisbelow(True)
    low, high = axes.dataLim.intervaly
    if log and 0 < 8 * low < high:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 300 else (1,)))
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


def draw_upright_baselines(axes: Any, rules: Rules) -> None:
    """Draw the published players across a horizontal axis of scores, named above it."""
    for name, score in rules.published.items():
        axes.axvline(score, color="0.45", lw=0.8, linestyle="--", zorder=1)
        above = {"transform": axes.get_xaxis_transform(), "ha": "center", "va": "bottom"}
        axes.text(score, 1.01, name, rotation=90, size=8, **above)


def draw_baselines(axes: Any, rules: Rules) -> None:
    """Draw the published players as lines, named in the margin, once the scale is set."""
    scores = rules.published
    for score in scores.values():
        axes.axhline(score, color="0.45", lw=0.8, linestyle="--", zorder=1)
    axes.autoscale_view()
    place = -1.0
    to_height = axes.transScale + axes.transLimits
    for name, score in sorted(scores.items(), key=lambda pair: pair[1]):
        place = max(to_height.transform((1, score))[1], place + _LABEL_GAP)
        axes.text(
            1.01, place, f"{name} {score:,.0f}", transform=axes.transAxes, va="center", size=8
        )


def plot_histogram(
    values: Sequence[float],
    path: Path,
    title: str,
    labels: tuple[str, str],
    interval: tuple[float, float] | None = None,
) -> None:
    """Save a histogram of scores, with the mean, its interval if any, and the median."""
    figure = Figure(figsize=(6.5, 3.8), layout="constrained")
    axes = figure.subplots()
    if values:
        span = max(values) - min(values) + 1
        width = -(-span // min(max(int(1.5 * len(values) ** 0.5), 5), 50))
        edges = np.arange(min(values), max(values) + width + 1, width) - 0.5
        axes.hist(values, list(edges), color=COLOURS[0], alpha=0.75, edgecolor="white", lw=0.5)
        mean = float(np.mean(values))
        median = float(np.median(values))
        axes.axvline(mean, color=COLOURS[1], label=f"mean {rounded(mean)}")
        axes.axvline(median, color="black", linestyle="--", lw=1, label=f"median {rounded(median)}")
        if interval:
            axes.axvspan(*interval, color=COLOURS[1], alpha=0.2, lw=0, label="95% interval of mean")
        axes.legend(frameon=False)
    axes.set_title(wrapped(literal(title), _LETTERS_OF_A_TITLE))
    tidy(axes, *labels)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    save_figure(figure, path)
