"""What a task costs on a Dask cluster of local processes, beyond the games that it plays."""

import time

import numpy as np
from distributed import LocalCluster

from tetris_ne.games.tetris.evaluation.trials import TetrisTrial
from tetris_ne.games.tetris.play.backends import backend_named
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.pool import open_pool

TASKS = 500


def main():
    players = [np.full((64, 32), 0.5)] * TASKS
    trial = TetrisTrial(Rules(8), backend_named("compiled"), budget=1)
    loopback = {"host": "127.0.0.1", "dashboard_address": None}
    loopback |= {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster:
        for name, address in (("threads", None), ("cluster", cluster.scheduler_address)):
            with open_pool(1, address) as pool:
                trial.rank(players[:5], 0, pool, id)
                start = time.perf_counter()
                trial.rank(players, 0, pool, id)
                print(f"{name}: {(time.perf_counter() - start) / TASKS * 1000:.1f} ms a task")


if __name__ == "__main__":
    main()
