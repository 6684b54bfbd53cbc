"""Chooses between threads and a cluster."""

from os import PathLike

from tetris_ne.workers.pool import Pool


def open_pool(workers: int | None = None, scheduler: str | PathLike[str] | None = None) -> Pool:
    """Return a pool of threads, or of a cluster's workers if there is a scheduler."""
    if scheduler is None:
        return Pool(workers)
    from tetris_ne.workers.cluster import ClusterPool

    return ClusterPool(scheduler, workers)
