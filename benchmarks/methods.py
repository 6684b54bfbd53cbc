"""The four search methods at an equal number of pieces, over five seeds."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import tetris_ne
from tetris_ne.report.plots import COLOURS, save_figure, tidy
from tetris_ne.training.history import read_history

METHODS = ("cma", "de", "ga", "cem")
HEIGHT, GAMES = 6, 3000
# All else is default: every gene of the seed network moves, in a population of 32.
CONFIG = {
    "search": {"generations": 40},
    "fitness": {"height": HEIGHT, "budget": 3000},
    "validation": {"every": 5, "budget": 60_000},
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("runs/methods"))
    parser.add_argument("--plot", type=Path, default=Path("methods.png"))
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    fresh = {"height": HEIGHT, "games": GAMES, "seed": 2026, "workers": options.workers}
    figure, seed = (
        Figure(figsize=(6.5, 4), layout="constrained"),
        tetris_ne.evaluate("seed", **fresh),
    )
    axes = figure.subplots()
    print(f"seed network: {seed.mean:.1f} ({seed.ci95[0]:.1f} to {seed.ci95[1]:.1f})")
    for method, colour in zip(METHODS, COLOURS, strict=False):
        curves, scores = [], []
        for number in range(1, 6):
            folder = options.out / f"{method}-{number}"
            if not folder.exists():
                settings = {"search.method": method, "seed": number}
                tetris_ne.train(CONFIG, out=folder, settings=settings, workers=options.workers)
            rows = [row for row in read_history(folder) if row.validated]
            curves.append([row.validated for row in rows])
            scores.append(tetris_ne.evaluate(folder, **fresh).mean)
        half = 2.776 * np.std(scores, ddof=1) / 5**0.5  # Student's t for five runs
        each = ", ".join(f"{score:.1f}" for score in scores)
        print(f"| {method} | {np.mean(scores):.1f} ± {half:.1f} | {each} |", flush=True)
        x = [row.pieces / 1e6 for row in rows]
        axes.plot(x, np.mean(curves, axis=0), "o-", color=colour, label=method, markersize=3)
        axes.fill_between(x, np.min(curves, 0), np.max(curves, 0), color=colour, alpha=0.1, lw=0)
    axes.axhline(seed.mean, color="0.4", linestyle="--", lw=1, label="seed network")
    axes.legend(frameon=False, ncols=5, loc="lower center", bbox_to_anchor=(0.5, 1))
    tidy(axes, "million pieces played by candidates", f"validated lines per game, height {HEIGHT}")
    save_figure(figure, options.plot)


if __name__ == "__main__":
    main()
