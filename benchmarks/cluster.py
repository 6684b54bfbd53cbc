"""What a task costs on a Dask cluster of local processes, beyond the games that it plays."""

import time

import numpy as np
from distributed import LocalCluster

from tetris_ne.games.tetris.evaluation.trials import Trial, try_population
from tetris_ne.games.tetris.play.backends import backend_named
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.pool import open_pool

TASKS = 500


def main():
    players, trial = [np.full((64, 32), 0.5)] * TASKS, Trial(Rules(8), budget=1)
    loopback = {"host": "127.0.0.1", "dashboard_address": None}
    loopback |= {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster:
        for name, address in (("threads", None), ("cluster", cluster.scheduler_address)):
            with open_pool(1, address) as pool:
                try_population(pool, players[:5], trial, 0, backend_named("compiled"))
                start = time.perf_counter()
                try_population(pool, players, trial, 0, backend_named("compiled"))
                print(f"{name}: {(time.perf_counter() - start) / TASKS * 1000:.1f} ms a task")


if __name__ == "__main__":
    main()
