"""The figures of a study. Each game has a panel of its own, since games do not compare."""

import itertools
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter

from tetris_ne.report import plots
from tetris_ne.studies.design import shown_value
from tetris_ne.studies.question import START
from tetris_ne.studies.results import Findings, Outcome
from tetris_ne.support.words import listed
from tetris_ne.training.run_plot import read_record

_WIDTH = 7.5  # inches, as are the heights
_ROW_HEIGHT = 0.42
_PANEL_MARGIN = 0.8
_CURVES_HEIGHT = 3.8
_LEGEND_ROW_HEIGHT = 0.22
_LABEL_LETTERS = 36
_AXIS_LETTERS = 60
_LINE_STYLES = ("-", "--", ":", "-.")
_FILES = ("config", START)


def plot_points(findings: Findings, baselines: bool) -> plots.Figure:
    """Return a figure with a point for each run, and each variant's mean with its interval."""
    groups = findings.by_game
    heights = [_PANEL_MARGIN + _ROW_HEIGHT * len(outcomes) for outcomes in groups.values()]
    figure = plots.Figure(figsize=(_WIDTH, sum(heights) + _PANEL_MARGIN), layout="constrained")
    panels = figure.subplots(len(groups), squeeze=False, height_ratios=heights)[:, 0]
    for axes, (game, outcomes) in zip(panels, groups.items(), strict=True):
        for place, outcome in enumerate(outcomes):
            _draw_runs(axes, outcome, place)
        runs = [run for outcome in outcomes for run in outcome.scored.values()]
        measure = game.unit if all(run.score.games for run in runs) else f"estimated {game.unit}"
        plots.tidy(axes, plots.wrapped(f"{measure} per game, {game}", _AXIS_LETTERS), "")
        labels = [plots.wrapped(_label(outcome, findings), _LABEL_LETTERS) for outcome in outcomes]
        axes.set_yticks(range(len(outcomes)), labels)
        axes.set_ylim(len(outcomes) - 0.4, -0.6)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        axes.locator_params("x", nbins=6)
        if baselines:
            plots.draw_upright_baselines(axes, game)
    handles: dict[str, Any] = {}
    for axes in panels:
        drawn, names = axes.get_legend_handles_labels()
        handles |= dict(zip(names, drawn, strict=True))
    figure.legend(
        list(handles.values()), list(handles), loc="outside lower center", ncols=3, frameon=False
    )
    return figure


def plot_curves(findings: Findings, baselines: bool, against: str) -> plots.Figure:
    """Return a figure of the validated score against the cost of training."""
    groups = findings.by_game
    heights = [_CURVES_HEIGHT + _LEGEND_ROW_HEIGHT * len(each) for each in groups.values()]
    figure = plots.Figure(figsize=(_WIDTH, sum(heights)), layout="constrained")
    panels = figure.subplots(len(groups), squeeze=False, height_ratios=heights)[:, 0]
    for axes, (game, outcomes) in zip(panels, groups.items(), strict=True):
        for outcome, style in zip(outcomes, _styles(), strict=False):
            _draw_curves(axes, outcome, style, _label(outcome, findings), against)
        measure = f"validated {game.unit} per game\n{plots.wrapped(game)}"
        plots.tidy(axes, f"{against} of training", measure, log=True)
        axes.set_xlim(left=0)
        if axes.lines:
            axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(0, -0.16))
        if baselines:
            plots.draw_baselines(axes, game)
    panels[0].set_title("Each run, and in bold the mean of a variant's runs", loc="left", size=10)
    return figure


def _label(outcome: Outcome, findings: Findings) -> str:
    return plots.literal(label_of(outcome.values, findings.keys) or outcome.variant.name)


def _styles() -> Iterator[dict[str, str]]:
    for line_style, colour in itertools.cycle(itertools.product(_LINE_STYLES, plots.COLOURS)):
        yield {"color": colour, "linestyle": line_style}


def _draw_runs(axes: Any, outcome: Outcome, place: int) -> None:
    summary = outcome.summary
    if summary is None:
        return
    scores = [run.score for run in outcome.scored.values()]
    # Apart, so that equal scores do not hide each other.
    offsets = np.linspace(-0.3, 0.3, len(scores) + 2)[1:-1]
    for score, offset in zip(scores, offsets, strict=True):
        marker, label = (">", "a lower bound") if score.is_lower_bound else ("o", "a run")
        style = {"color": plots.COLOURS[0], "ms": 4.5, "alpha": 0.75, "mew": 0, "zorder": 3}
        axes.plot(score.mean, place + offset, marker, label=label, **style)
    if summary.ci95:
        low, high = summary.ci95
        band = {"color": plots.COLOURS[1], "alpha": 0.2, "lw": 0, "label": "95% interval"}
        axes.fill_betweenx([place - 0.33, place + 0.33], low, high, **band)
        axes.vlines(summary.mean, place - 0.33, place + 0.33, color=plots.COLOURS[1], label="mean")


def _draw_curves(
    axes: Any, outcome: Outcome, style: dict[str, str], label: str, against: str
) -> None:
    curves = []  # of each run: the cost and the score by generation
    for folder, run in outcome.scored.items():
        costs = {0: 0.0} | (run.costs if against == "core-seconds" else _counts(outcome, against))
        points = [point for point in read_record(folder).validated if point.generation in costs]
        curves.append(
            {point.generation: (costs[point.generation], point.score) for point in points}
        )
    for curve in filter(None, curves):
        axes.plot(*np.transpose(list(curve.values())), lw=0.6, alpha=0.3, **style)
    shared = sorted(set.intersection(*map(set, curves))) if curves else []
    if shared:
        means = np.mean([[curve[generation] for generation in shared] for curve in curves], axis=0)
        axes.plot(*means.T, lw=2, marker="o", ms=4, label=label, **style)


def _counts(outcome: Outcome, against: str) -> dict[int, float]:
    """Return the generations or the candidates so far, by generation."""
    counts = [
        1 if against == "generations" else stage.fitness.candidates(stage.search)
        for stage in outcome.variant.config.plan()
        for _ in range(stage.search.generations)
    ]
    return dict(enumerate(itertools.accumulate(counts), start=1))


def label_of(values: dict[str, Any], keys: list[str]) -> str:
    """Return a variant's `values` of the varied `keys`, such as "method: cma, population: 24"."""
    names = {key: key.rpartition(".")[2] for key in keys}
    if len(set(names.values())) < len(keys):
        names = {key: key.replace(".", " ") for key in keys}
    return ", ".join(
        f"{names[key].replace('_', ' ')}: {_in_words(key, values[key])}"
        for key in keys
        if key in values
    )


def _in_words(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, list):
        return listed([_in_words(key, each) for each in value]) or "none"
    if key in _FILES and isinstance(value, str):
        return "/".join(PurePath(value).parts[-2:])  # a run's file is often just best.json
    return "none" if value is None else shown_value(value)
