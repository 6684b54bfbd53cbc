"""What evolving filters, padding, flip and loop adds to evolving weights, at equal pieces."""

import argparse
import tempfile

import numpy as np

import tetris_ne

HEIGHT, GAMES, SEEDS = 6, 4000, (1, 2, 3)
WEIGHTS_ONLY = ["input", "shape", "taps", "bias", "padding", "midpoint", "loop", "flip"]
BASE = {
    "search": {"generations": 80, "whiten": True, "hold": WEIGHTS_ONLY, "mean_rate": 0.7},
    "fitness": {"height": HEIGHT, "budget": 4000},
    "validation": {"every": 20},
}
ROUND = {"search": {"generations": 20}}
WAYS = {
    "the seed's 6 modules, weights only": {},
    "the seed's 6 modules, all genes": {"search.hold": []},
    "16 modules grown once, weights only": {"network.modules": 16},
    "16 modules grown once, all genes": {"network.modules": 16, "search.hold": []},
    "16 modules, 6 of them replaced three times": {
        "network.modules": 16,
        "stages": [ROUND, ROUND | {"repeat": 3, "network": {"prune": 6, "modules": 16}}],
    },
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int)
    workers = parser.parse_args().workers
    for name, settings in WAYS.items():
        scores = []
        for seed in SEEDS:
            with tempfile.TemporaryDirectory() as out:
                own = settings | {"seed": seed}
                best = tetris_ne.train(BASE, out=out, settings=own, workers=workers).best
            played = tetris_ne.evaluate(
                best, height=HEIGHT, games=GAMES, seed=2026, workers=workers
            )
            scores.append(played.mean)
        each = ", ".join(f"{score:.1f}" for score in scores)
        print(f"| {name} | {np.mean(scores):.1f} | {each} |", flush=True)


if __name__ == "__main__":
    main()
