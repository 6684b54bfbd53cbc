"""Chooses between threads and a cluster."""

from os import PathLike

from tetris_ne.engine.workers.pool import Pool


def open_pool(workers: int | None = None, scheduler: str | PathLike[str] | None = None) -> Pool:
    if scheduler is None:
        return Pool(workers)
    from tetris_ne.engine.workers.cluster import ClusterPool

    return ClusterPool(scheduler, workers)
