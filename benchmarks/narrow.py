"""Each solved size: the optimum, and the exact shares of the baselines and of `train narrow`.

Runs and results are kept in the folder, so the same command goes on after a stop.
"""

import argparse
import json
from pathlib import Path

import numpy as np
from scipy import stats

import tetris_ne
from tetris_ne.report.plots import COLOURS, Figure, save_figure, tidy

SIZES = [(4, 4), (4, 5), (4, 6), (4, 7), (5, 4), (5, 5), (6, 4)]
BASELINES = ["dellacherie", "bcts", "dt10", "dt20"]
MARKERS = "s^vD"
SEEDS = range(1, 6)
CHECKED_GAME = {"width": 4, "height": 6}


def trained(folder, width, height, seed):
    out = folder / f"{width}x{height}-seed-{seed}"
    if out.exists():
        return tetris_ne.resume(out)
    settings = {"fitness.width": width, "fitness.height": height, "seed": seed}
    return tetris_ne.train("narrow", out=out, settings=settings)


def measured(folder, width, height):
    """Return the solution of one size, with the shares by player and the seconds of each run."""
    path = folder / f"{width}x{height}.json"
    if not path.exists():
        runs = [trained(folder, width, height, seed) for seed in SEEDS]
        players = [*BASELINES, *(str(run.folder) for run in runs)]
        solution = tetris_ne.solve(players, width=width, height=height)
        path.write_text(json.dumps(vars(solution) | {"seconds": [run.seconds for run in runs]}))
    found = json.loads(path.read_text())
    shares = [100 * player["share"] for player in found["players"]]
    return found | {"baselines": shares[: len(BASELINES)], "evolved": shares[len(BASELINES) :]}


def print_table(sizes):
    for name, found in sizes.items():
        evolved = np.array(found["evolved"])
        low, high = stats.t.interval(0.95, len(evolved) - 1, evolved.mean(), stats.sem(evolved))
        cells = [name, f"{found['boards']:,}", f"{found['mean']:.4f}"]
        cells += [f"{share:.1f}%" for share in found["baselines"]]
        cells += [f"{evolved.mean():.1f}% ({low:.1f} to {high:.1f})", f"{evolved.min():.1f}%"]
        print(f"| {' | '.join(cells)} |  the longest run took {max(found['seconds']):.0f} s")


def draw(sizes, path):
    figure = Figure(figsize=(7.5, 4), layout="constrained")
    axes = figure.add_subplot()
    places = np.arange(len(sizes))
    axes.axhline(100, color="black", lw=1, label="perfect play")
    evolved = np.array([found["evolved"] for found in sizes.values()])
    spread = places[:, None] + np.linspace(-0.16, 0.16, len(SEEDS))
    axes.plot(
        spread.ravel(), evolved.ravel(), "o", ms=4, color=COLOURS[0], label="evolved, by seed"
    )
    baselines = np.array([found["baselines"] for found in sizes.values()]).T
    for index, name in enumerate(BASELINES):
        style = {"marker": MARKERS[index], "color": COLOURS[1 + index], "ls": "", "ms": 5}
        axes.plot(places + 0.1 * index - 0.15, baselines[index], label=name, **style)
    axes.set_xticks(places, [f"{name}\n{found['mean']:.1f}" for name, found in sizes.items()])
    tidy(axes, "width × height, and the mean lines of perfect play", "share of perfect play, %")
    figure.legend(loc="outside right upper", frameon=False)
    save_figure(figure, path)


def print_coverage():
    """Count the intervals of `evaluate` and of `estimate` that cover an exact mean."""
    exact = tetris_ne.solve("dellacherie", **CHECKED_GAME).players[0]["mean"]
    for function, length, repeats in (
        (tetris_ne.evaluate, {"games": 5}, 2000),
        (tetris_ne.evaluate, {"games": 100}, 2000),
        (tetris_ne.estimate, {"seconds": 0.5}, 200),
    ):
        found = [function("dellacherie", seed=i, **length, **CHECKED_GAME) for i in range(repeats)]
        covering = sum(each.ci95[0] < exact < each.ci95[1] for each in found)
        pooled = np.mean([each.mean for each in found])
        print(f"{function.__name__}, {length}: {covering} of {repeats} intervals cover", end=" ")
        print(f"the exact {exact:.3f}, and their means average {pooled:.3f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("runs/narrow-sizes"))
    parser.add_argument("--picture", type=Path, default=Path("docs/images/narrow.png"))
    options = parser.parse_args()
    sizes = {f"{w} × {h}": measured(options.folder, w, h) for w, h in SIZES}
    print_table(sizes)
    draw(sizes, options.picture)
    print_coverage()


if __name__ == "__main__":
    main()
