"""How long one study takes on one local Dask worker, and on two."""

import argparse
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from distributed import LocalCluster

import tetris_ne

LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
}
SETTINGS = {"validation.height": 8, "validation.budget": 100_000}
METHODS = {"search.method": ["cma", "de"]}


def timed_study(address, generations, seeds):
    """Return the seconds of a study, its runs' mean core-seconds, and their scores."""
    settings = SETTINGS | {"search.generations": generations}
    with TemporaryDirectory() as scratch:
        start = time.perf_counter()
        found = tetris_ne.study(
            "quick",
            vary=METHODS,
            seeds=seeds,
            settings=settings,
            games=200,
            scheduler=address,
            out=Path(scratch) / "study",
        )
        seconds = time.perf_counter() - start
    cost = sum(row["core_seconds"] for row in found.runs) / len(found.runs)
    return seconds, cost, [row["mean"] for row in found.runs]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generations", type=int, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    scores = []
    for workers in (1, 2):
        with LocalCluster(n_workers=workers, threads_per_worker=1, **LOOPBACK) as cluster:
            address = cluster.scheduler_address
            timed_study(address, generations=1, seeds=1)  # the workers load their code
            seconds, cost, means = timed_study(address, options.generations, options.seeds)
        scores.append(means)
        print(f"workers {workers}: {seconds:.1f} s, and {cost:.1f} core-seconds a run")
    print("The scores are the same." if scores[0] == scores[1] else "The scores differ.")


if __name__ == "__main__":
    main()
