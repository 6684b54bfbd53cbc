"""The progress of runs by generation, ended or going. A set of runs is drawn as mean and range."""

import contextlib
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from tetris_ne.errors import InputError
from tetris_ne.game import Rules
from tetris_ne.networks.network import find_network
from tetris_ne.report.plots import COLOURS, Figure, draw_baselines, literal, tidy, wrapped
from tetris_ne.training.config import Stage
from tetris_ne.training.run_folder import RunFolder, saved_state
from tetris_ne.training.side_files import BEST, START
from tetris_ne.training.state import Generation

_MOST_POINTS = 5000
_WHY_FITNESS_FALLS = (
    "A module's fitness is what it explains that the network does not. "
    "It falls as the network improves."
)


@dataclass(frozen=True)
class Point:
    """One validated score with its 95% interval, per game."""

    generation: int
    score: float
    low: float
    high: float


@dataclass
class RunRecord:
    """All that a plot shows of one run."""

    rows: list[Generation]
    validated: list[Point] = field(default_factory=list)  # from the start, as generation 0
    champion: Point | None = None
    game: Rules | None = None
    measure: str = "score per game"  # of its validations
    stages: list[Stage] = field(default_factory=list)


def _point(generation: int, score: float, low: float | None, high: float | None) -> Point:
    has_interval = low is not None and high is not None and math.isfinite(high)
    return Point(
        generation, score, *((low or 0.0, high or 0.0) if has_interval else (score, score))
    )


def _saved_point(path: Path) -> Point | None:
    origin = find_network(path).origin
    if "validated" not in origin:
        return None
    return _point(origin["generation"], origin["validated"], *origin.get("ci95", (None, None)))


def read_record(folder: Path) -> RunRecord:
    """Read a run's history, config and champion from its folder."""
    record = RunRecord(saved_state(folder).history)
    for row in record.rows:
        if row.validated is not None:
            scores = row.validated, row.validated_low, row.validated_high
            record.validated.append(_point(row.generation, *scores))
    with contextlib.suppress(InputError):  # the history alone still makes a plot
        config = RunFolder(folder).read_config()
        record.game = config.validated_game
        record.measure = f"{record.game.unit} per game" if record.game else "own fitness"
        record.stages = config.plan()
        record.champion = _saved_point(folder / BEST)
        record.validated[:0] = filter(None, [_saved_point(folder / START)])
    return record


def _draw(axes: Any, points: Iterable[tuple[int, float]], **style: Any) -> None:
    """Draw the mean at each generation, and the range where several runs reached it."""
    by_generation = defaultdict(list)
    for generation, value in points:
        by_generation[generation].append(value)
    x = sorted(by_generation)[:: len(by_generation) // _MOST_POINTS + 1]
    means = [np.mean(by_generation[at]) for at in x]
    lows = [min(by_generation[at]) for at in x]
    highs = [max(by_generation[at]) for at in x]
    style.setdefault("marker", "." if len(x) == 1 else "")
    axes.plot(x, means, **style)
    if lows != highs and "alpha" not in style:
        axes.fill_between(x, lows, highs, color=style["color"], alpha=0.18, lw=0)


def _draw_validated(axes: Any, records: Sequence[RunRecord], colour: str, label: str) -> None:
    points = [point for record in records for point in record.validated]
    style = {"color": colour, "marker": "o", "markersize": 3.5, "lw": 1.4, "label": label}
    _draw(axes, ((point.generation, point.score) for point in points), **style)
    if len(records) == 1:
        generations = [point.generation for point in points]
        lows = [point.low for point in points]
        highs = [point.high for point in points]
        axes.vlines(generations, lows, highs, color=colour, lw=1, alpha=0.6)


def _mark_start_and_champion(axes: Any, record: RunRecord) -> None:
    start = next((point for point in record.validated if point.generation == 0), None)
    for name, point, marker, size in (
        ("start", start, "s", 6),
        ("champion", record.champion, "*", 14),
    ):
        if point:
            decimals = 0 if point.score >= 100 else 1
            label = f"{name}, {point.score:,.{decimals}f}"
            axes.plot(point.generation, point.score, marker, ms=size, color=COLOURS[1], label=label)


def _mark_stages(axes: Any, record: RunRecord) -> None:
    """Mark where the fitness changes its game, since its scale changes there too."""
    rows = [row for row in record.rows if row.stage <= len(record.stages)]
    for before, row in itertools.pairwise(rows):
        if row.stage != before.stage:
            axes.axvline(row.generation - 0.5, color="0.6", lw=0.6, linestyle=":")
    sizes = [stage.game.size_in_words if stage.game else "" for stage in record.stages]
    for size, group in itertools.groupby(rows, lambda row: sizes[row.stage - 1]):
        place = {"xycoords": axes.get_xaxis_transform(), "va": "bottom"}
        axes.annotate(size, (next(group).generation, 1), size=8, color="0.35", **place)


def _label(name: str, records: Sequence[RunRecord], with_game: bool) -> str:
    game = f", {records[0].game}" if with_game and records[0].game else ""
    label = literal(name) + game
    if len(records) > 1:
        label += f": mean and range of {len(records)} runs"
    return label


def plot_runs(runs: Mapping[str, Sequence[RunRecord]]) -> Figure:
    """Return a figure of the validations, fitness, size and step size of runs, by their names."""
    everyone = [record for records in runs.values() for record in records]
    games = {record.game for record in everyone}
    game = games.pop() if len(games) == 1 else None
    figure = Figure(figsize=(7.5, 8), layout="constrained")
    validated, fitness, modules, sigma = figure.subplots(
        4, sharex=True, height_ratios=(5, 2.4, 1.2, 1.2)
    )
    for (name, records), colour in zip(runs.items(), itertools.cycle(COLOURS)):
        label = _label(name, records, not game) if len(everyone) > 1 else "validated, 95% interval"
        _draw_validated(validated, records, colour, label)
        rows = [row for record in records for row in record.rows]
        best = {"color": colour, "lw": 0.8, "alpha": 0.5, "label": "best candidate"}
        _draw(fitness, ((row.generation, row.best) for row in rows), **best)
        _draw(fitness, ((row.generation, row.mean) for row in rows), color=colour, label="mean")
        _draw(modules, ((row.generation, row.modules) for row in rows), color=colour)
        _draw(sigma, ((row.generation, row.sigma) for row in rows), color=colour)
    if len(everyone) == 1:
        _mark_start_and_champion(validated, everyone[0])
    if len(runs) == 1:
        _mark_stages(fitness, everyone[0])
        figure.suptitle(literal(next(iter(runs))))
    units = sorted({stage.fitness.unit for record in everyone for stage in record.stages})
    measure = " or ".join(sorted({record.measure for record in everyone}))
    tidy(validated, "", f"validated {measure}\n{wrapped(game or '')}".strip(), log=True)
    tidy(fitness, "", "fitness\n" + "\n".join(f"({unit})" for unit in units), log=True)
    if any(stage.fitness.kind == "judged" for record in everyone for stage in record.stages):
        fitness.set_xlabel(_WHY_FITNESS_FALLS, size=8, color="0.35", loc="left")
    if game:
        draw_baselines(validated, game)
    tidy(modules, "", "modules")
    tidy(sigma, "generation", "step size σ")
    for axes in (modules, sigma):
        axes.set_ylim(0, 1.15 * axes.dataLim.y1 if 0 < axes.dataLim.y1 < math.inf else 1)
    sigma.xaxis.set_major_locator(MaxNLocator(integer=True))
    validated.legend(
        frameon=False, loc="lower left", bbox_to_anchor=(0, 1), ncols=3 if len(everyone) == 1 else 1
    )
    handles, labels = fitness.get_legend_handles_labels()
    fitness.legend(handles[:2], labels[:2], frameon=False, fontsize=8)  # those of the first run
    return figure
