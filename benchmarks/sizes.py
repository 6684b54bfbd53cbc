"""Strength against the number of modules at height 10, beside the published players."""

import argparse
from pathlib import Path

import numpy as np

import tetris_ne
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.report.plots import COLOURS, Figure, draw_baselines, save_figure, tidy

SIZES = [6, 12, 24, 64, 224]
GROWN = {"network.modules": SIZES}
CUT_DOWN = {"network.modules": [12], "network.start": ["best-10x10"]}


def draw(axes, sizes, variants, **style):
    means = np.array([variant["mean"] for variant in variants])
    lows = [variant["ci95_low"] for variant in variants]
    highs = [variant["ci95_high"] for variant in variants]
    axes.errorbar(sizes, means, (means - lows, highs - means), capsize=3, **style)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, default=Path("runs/sizes"))
    parser.add_argument("--plot", type=Path, default=Path("sizes.png"))
    options = parser.parse_args()
    found = tetris_ne.study(
        "evolve",
        vary=[GROWN, CUT_DOWN],
        seeds=options.seeds,
        games=0,
        out=options.out,
        workers=options.workers,
    )
    print(found)

    *grown, cut_down = found.variants
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    draw(axes, SIZES, grown, fmt="o-", color=COLOURS[0], label="grown from the seed")
    draw(axes, [12], [cut_down], fmt="s", color=COLOURS[1], label="cut down from best-10x10")
    axes.set_xscale("log")
    axes.set_xticks(SIZES, map(str, SIZES))
    axes.minorticks_off()
    axes.set_ylim(bottom=0)
    tidy(axes, "modules", "estimated lines per game, height 10")
    draw_baselines(axes, Rules(10))
    axes.legend(frameon=False, loc="upper left")
    save_figure(figure, options.plot)


if __name__ == "__main__":
    main()
