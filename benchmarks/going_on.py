"""Does training harm a trained network? It scores each start, and the last network of each run.

The last network is used, since the play-off would hide a fall.
"""

import argparse
import tempfile

import tetris_ne
from tetris_ne.support.words import interval, rounded

FRESH_SEED = 2026


def score(network, options):
    if options.games:
        found = tetris_ne.evaluate(
            network, games=options.games, seed=FRESH_SEED, workers=options.workers
        )
    else:
        found = tetris_ne.estimate(network, seconds=40, seed=FRESH_SEED, workers=options.workers)
    return f"{rounded(found.mean)} ({interval(found.ci95)})"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("start")
    parser.add_argument("--generations", type=int, default=6, help="of each stage")
    parser.add_argument("--games", type=int, default=0, help="0 asks for estimates")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    print(options.start, score(options.start, options), flush=True)
    settings = {"network.start": options.start, "search.generations": options.generations}
    for seed in range(1, options.seeds + 1):
        with tempfile.TemporaryDirectory() as folder:
            run = tetris_ne.train(
                out=folder, settings=settings | {"seed": seed}, workers=options.workers
            )
        print(f"seed {seed}", score(run.latest, options), flush=True)


if __name__ == "__main__":
    main()
