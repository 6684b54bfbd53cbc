"""Validated lines against core-minutes, of runs in one game, beside the published players."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from tetris_ne.report.plots import COLOURS, draw_baselines, save_figure, tidy
from tetris_ne.report.run_record import read_record
from tetris_ne.training.state import read_state


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="+", metavar="NAME:CORES:FOLDER")
    parser.add_argument("--plot", type=Path, default=Path("curves.png"))
    options = parser.parse_args()
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for run, colour in zip(options.runs, COLOURS, strict=False):
        name, cores, folder = run.split(":", 2)
        record, state = read_record(Path(folder)), read_state(Path(folder) / "state.npz")
        # The history holds no times, so the run's total is spread evenly over its generations.
        minutes = state.seconds * int(cores) / 60 / state.generation
        at, lines, low, high = np.array([[*vars(point).values()] for point in record.validated]).T
        axes.errorbar(
            at * minutes,
            lines,
            (lines - low, high - lines),
            fmt="o-",
            ms=4,
            color=colour,
            label=name,
        )
    draw_baselines(axes, record.game)
    tidy(axes, "core-minutes of training", f"validated lines per game, {record.game}")
    axes.legend(frameon=False, loc="upper left")
    save_figure(figure, options.plot)


if __name__ == "__main__":
    main()
