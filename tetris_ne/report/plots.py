"""Plots of runs and of scores. They use no pyplot, so they need no display."""

import itertools
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from tetris_ne.files.atomic import replacing
from tetris_ne.files.text import printable
from tetris_ne.report.pictures import figure_format

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MOST_POINTS = 5000


def literal(text: str) -> str:
    """Users' text, which Matplotlib must not read as mathematics."""
    return printable(text).replace("$", r"\$")


def save_figure(figure: Figure, path: Path) -> None:
    with replacing(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(file, format=figure_format(path), dpi=150)


def tidy(axes: Any, x_label: str, y_label: str, log: bool = False) -> None:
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


def plot_runs(runs: Mapping[str, Sequence[Any]], path: Path) -> None:
    """Fitness, validation and step size by generation, from the history rows of each run."""
    figure = Figure(figsize=(7, 7), layout="constrained")
    fitness, validated, sigma = figure.subplots(3, sharex=True, height_ratios=(3, 2, 1.5))
    for index, rows in enumerate(runs.values()):
        colour = COLOURS[index % len(COLOURS)]
        shown = rows[:: len(rows) // _MOST_POINTS + 1]
        x, dot = [row.generation for row in shown], "." if len(rows) == 1 else ""
        fitness.plot(x, [r.best for r in shown], color=colour, lw=0.8, alpha=0.45, marker=dot)
        fitness.plot(x, [r.mean for r in shown], color=colour, lw=1.6, marker=dot)
        sigma.plot(x, [r.sigma for r in shown], color=colour, lw=1.4, marker=dot)
        checks = [row for row in rows if row.validated is not None]
        points = [r.generation for r in checks], [r.validated for r in checks]
        validated.plot(*points, "o-", color=colour, markersize=3.5, lw=1.2)
        for before, row in itertools.pairwise(rows if len(runs) == 1 else []):
            for axes in (fitness, validated, sigma) if row.stage != before.stage else ():
                axes.axvline(row.generation - 0.5, color="0.6", lw=0.6, linestyle=":")
    tidy(fitness, "", "fitness (lines per game)", log=True)
    tidy(validated, "", "validated (lines per game)", log=True)
    tidy(sigma, "generation", "step size σ", log=True)
    if sigma.get_yscale() == "linear":
        sigma.set_ylim(0, 1.15 * max(sigma.dataLim.y1, 1e-9))
    sigma.xaxis.set_major_locator(MaxNLocator(integer=True))
    grey = COLOURS[0] if len(runs) == 1 else "0.3"
    styles = [Line2D([], [], color=grey, lw=0.8, alpha=0.45), Line2D([], [], color=grey, lw=1.6)]
    fitness.legend(styles, ["best candidate", "mean of the population"], frameon=False)
    names = [literal(name) for name in runs]
    if len(runs) == 1:
        figure.suptitle(names[0])
    else:
        lines = [Line2D([], [], color=COLOURS[i % len(COLOURS)], lw=2) for i in range(len(runs))]
        figure.legend(lines, names, loc="outside upper center", ncols=2, frameon=False)
    save_figure(figure, path)


def plot_histogram(
    values: Sequence[int],
    path: Path,
    title: str,
    labels: tuple[str, str],
    interval: tuple[float, float] | None = None,
) -> None:
    """Whole numbers, with their mean and median, and an interval for the mean if there is one."""
    figure = Figure(figsize=(6.5, 3.8), layout="constrained")
    axes = figure.subplots()
    if values:
        span = max(values) - min(values) + 1
        width = -(-span // min(max(int(1.5 * len(values) ** 0.5), 5), 50))
        edges = np.arange(min(values), max(values) + width + 1, width) - 0.5
        axes.hist(values, list(edges), color=COLOURS[0], alpha=0.75, edgecolor="white", lw=0.5)
        mean, median = float(np.mean(values)), float(np.median(values))
        axes.axvline(mean, color=COLOURS[1], label=f"mean {mean:,.1f}")
        axes.axvline(median, color="black", linestyle="--", lw=1, label=f"median {median:,.1f}")
        if interval:
            axes.axvspan(*interval, color=COLOURS[1], alpha=0.2, lw=0, label="95% interval of mean")
        axes.legend(frameon=False)
    axes.set_title(literal(title))
    tidy(axes, *labels)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    save_figure(figure, path)
