"""Whether more training makes a player worse: runs of `small`, extended to four times its length.

It scores each run's last network, and not its champion, so validation hides no fall.
The same command goes on after a stop.
"""

import argparse
from pathlib import Path

import numpy as np

import tetris_ne
from tetris_ne.evaluation.statistics import t_margin

GENERATIONS = [28, 56, 112]


def last_networks(folder, seed, workers):
    """Yield the network that a run has after each of the lengths."""
    for generations in GENERATIONS:
        kept = folder.with_name(f"{folder.name}-after-{generations}.json")
        if not kept.exists():
            if not folder.exists():
                tetris_ne.train("small", out=folder, settings={"seed": seed}, workers=workers)
            tetris_ne.resume(folder, generations=generations, workers=workers).latest.save(kept)
        yield kept


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=10, help="of each estimate")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, default=Path("runs/longer"))
    options = parser.parse_args()

    print("estimated lines at height 10, after so many generations:", *GENERATIONS)
    rows = []
    for seed in range(1, options.seeds + 1):
        estimates = [
            tetris_ne.estimate(network, height=10, seconds=options.seconds, workers=1)
            for network in last_networks(options.out / f"seed-{seed}", seed, options.workers)
        ]
        rows.append([each.mean for each in estimates])
        cells = [f"{each.mean:,.0f} ± {each.ci95[1] - each.mean:,.0f}" for each in estimates]
        print(f"seed {seed}:", "; ".join(cells), flush=True)

    for generations, means in zip(GENERATIONS, np.transpose(rows), strict=True):
        summary = f"{means.mean():,.0f} ± {t_margin(means):,.0f}, and the worst {means.min():,.0f}"
        print(f"after {generations}: {summary}")


if __name__ == "__main__":
    main()
