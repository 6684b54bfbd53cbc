"""What some runs learned: which known features came back, and what their new modules are worth."""

import argparse
from collections import Counter
from functools import partial

import numpy as np

import tetris_ne
from tetris_ne import defaults
from tetris_ne.games.tetris.insight.ablation import ablate
from tetris_ne.games.tetris.insight.inspection import inspect_network
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.pool import open_pool
from tetris_ne.training.start import start_of


def ablated(network, pool):
    """Return a network's score, and the worth of all its new modules."""
    rules = Rules(**network.game)
    sample = rules, defaults.INSPECTED_MOVES, defaults.SEED
    learned = pool.here(partial(inspect_network, network.genes, start_of(network), *sample))
    return ablate(
        network.genes, learned, rules, defaults.SEED, pool, progress=False, by_group=False
    )


def spread(values):
    return f"{np.mean(values):.1%} ({min(values):.1%} to {max(values):.1%})"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="+", metavar="RUN")
    options = parser.parse_args()
    inspections = [tetris_ne.inspect(run) for run in options.runs]
    evolved = Counter()
    exact = Counter()
    for found in inspections:
        evolved.update(each["name"] for each in found.features if each["origin"] == "evolved")
        exact.update({each["feature"] for each in found.modules if each["exact"]})
    print("feature: runs that evolved it, runs with an equal module, reproduced (range)")
    for rows in zip(*(found.features for found in inspections), strict=True):
        name = rows[0]["name"]
        reproduced = spread([row["reproduced"] for row in rows])
        print(f"  {name}: {evolved[name]}, {exact[name]}, {reproduced}")
    print(f"explained: {spread([found.explained for found in inspections])}")
    print(f"same move: {spread([found.same_move for found in inspections])}", flush=True)

    shares = []
    with open_pool(None) as pool:
        for run in options.runs:
            ablation = ablated(tetris_ne.load_network(run), pool)
            (new,) = ablation.worths
            shares.append(new.loss / ablation.whole.mean)
            print(f"{run}: {ablation.whole}")
            print(f"  without its {len(new.modules)} new modules: {new.without}", flush=True)
    print(f"the new modules' share of the lines: {spread(shares)}")


if __name__ == "__main__":
    main()
