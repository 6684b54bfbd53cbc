"""Players under easier rules, whether training under a rule pays, and what a scoring costs."""

import sys
import tempfile
import time

import numpy as np

import tetris_ne
from tetris_ne.evaluation.statistics import t_margin

HEIGHT = 5  # with two rules, games on a taller board take too long
FRESH = {"height": HEIGHT, "seed": 2026, "workers": 1}
BAG = {"pieces": "bag"}
PREVIEW = {"preview": 1}
FEW = {"preview": 1, "expand": 4}
HOLD = {"hold": True}
# For each rule, a short run of a config whose fitness knows it.
SHORT = {"fitness.height": HEIGHT, "validation.height": HEIGHT, "validation.budget": 20_000}
TRAININGS = [
    (BAG, "evolve", {"fitness.boards": 32_768, "search.generations": 6}),
    (FEW, "quick", {"fitness.budget": 3000, "search.generations": 30}),
    (HOLD, "quick", {"fitness.budget": 10_000, "search.generations": 30}),
]


def table():
    for rules in ({}, BAG, PREVIEW, FEW, HOLD, BAG | PREVIEW, BAG | FEW, BAG | HOLD):
        cells = []
        for player in ("dt10", "best-10x10"):
            tetris_ne.evaluate(player, games=1, max_pieces=1)  # compiles
            start = time.process_time()
            found = tetris_ne.evaluate(player, games=1000, max_pieces=10**9, **FRESH, **rules)
            cells.append(f"{found.mean:,.1f} ({found.ci95[0]:,.1f} to {found.ci95[1]:,.1f})")
        speed = found.pieces / (time.process_time() - start)
        print(f"| {rules} | {' | '.join(cells)} | {speed:,.0f} |", flush=True)


def trained_for(rule, config, settings, seed, under):
    keys = SHORT | settings | {f"fitness.{key}": value for key, value in under.items()}
    with tempfile.TemporaryDirectory() as folder:
        run = tetris_ne.train(config, out=folder, settings=keys | {"seed": seed}, workers=1)
    return tetris_ne.evaluate(run.latest, games=2000, **FRESH, **rule).mean


def training():
    for rule, config, settings in TRAININGS:
        for under in ({}, rule):
            means = [trained_for(rule, config, settings, seed, under) for seed in (1, 2, 3)]
            each = ", ".join(f"{mean:.0f}" for mean in means)
            print(
                f"played with {rule}, trained with {under}: {np.mean(means):.0f} ({each})",
                flush=True,
            )


def scoring():
    """Time the same games with a scoring and without, for the fastest network."""
    games = {"games": 100, "max_pieces": 500, "workers": 1}
    tetris_ne.evaluate("seed", games=1, max_pieces=1)  # compiles
    log_ratios = []
    # Many short turns, each in a random order, since a machine's speed wanders.
    rng = np.random.default_rng(0)
    for seed in range(500):
        played = {
            name: tetris_ne.evaluate("seed", seed=seed, scoring=name, **games)
            for name in rng.permutation([None, "nes"])
        }
        assert played["nes"].pieces == played[None].pieces
        log_ratios.append(np.log(played["nes"].seconds / played[None].seconds))
    mean = np.mean(log_ratios)
    margin = t_margin(np.array(log_ratios))
    low, added, high = np.expm1([mean - margin, mean, mean + margin])
    print(f"a scoring adds {added:.1%} to the time of a piece ({low:.1%} to {high:.1%})")


if __name__ == "__main__":
    parts = {"table": table, "training": training, "scoring": scoring}
    for part in sys.argv[1:] or parts:
        parts[part]()
