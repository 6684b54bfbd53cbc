"""Spreads tasks over threads. A task's result never depends on where it ran."""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from typing import Any, Self, TypeVar

from tetris_ne.errors import whole_number

T = TypeVar("T")
# Called often during play with the moves played since the last call. It raises to stop the work.
OnMoves = Callable[[int], None]
Task = Callable[[OnMoves], T]
# Told the share of some work that is done, from 0 to 1, several times a second.
OnProgress = Callable[[float], None]
MAX_WORKERS = 1024
_POLL_SECONDS = 0.1


def unwatched(_: object) -> None:
    """Do nothing, as the callback of work that nobody watches."""


def worker_count(wanted: int | None) -> int:
    """Return the threads that a user asked for, or by default one for each available core."""
    if wanted is not None:
        return whole_number("workers", wanted, 1, MAX_WORKERS)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_WORKERS)


class Pool:
    """Threads that run tasks. They work side by side because the kernel releases the GIL.

    The caller's thread only waits, so that it can always take a Ctrl-C.
    """

    is_local = True

    def __init__(self, workers: int | None = None) -> None:
        self.workers = worker_count(workers)
        self.moves = 0  # played so far on this machine; for progress only
        self._threads = ThreadPoolExecutor(self.workers)
        self._closed = threading.Event()

    @property
    def cores(self) -> int:
        """Return how many tasks run at once."""
        return self.workers

    @property
    def slots(self) -> int:
        """Return how many tasks to keep under way, so that no worker waits for its next."""
        return 2 * self.cores

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._threads.shutdown(wait=False, cancel_futures=True)

    def submit(self, task: Task[T]) -> Future[T]:
        """Start a task on any worker."""
        return self.submit_here(task)

    def submit_here(self, task: Task[T]) -> Future[T]:
        """Start a task on this machine, even if the pool is a cluster."""
        return self._threads.submit(task, self._on_moves)

    def finished(self, futures: Iterable[Future[T]]) -> set[Future[T]]:
        """Return the futures that are done, after a short wait for the first."""
        return wait(futures, _POLL_SECONDS, FIRST_COMPLETED).done

    def results(
        self, futures: list[Future[T]], on_progress: OnProgress = unwatched, moves: int = 0
    ) -> list[T]:
        """Wait for the futures, and return their results in order.

        Given the `moves` that they will play, progress shows inside a task too.
        """
        before = self.moves
        for done, future in enumerate(futures):
            while not self.finished([future]):
                on_progress(max(done / len(futures), moves and (self.moves - before) / moves))
            future.result()  # a failure should not wait for the other tasks
            on_progress((done + 1) / len(futures))
        return [future.result() for future in futures]

    def map(
        self, tasks: Iterable[Task[T]], on_progress: OnProgress = unwatched, moves: int = 0
    ) -> list[T]:
        """Run tasks on any workers, and return their results in order."""
        return self.results([self.submit(task) for task in tasks], on_progress, moves)

    def map_here(self, tasks: Iterable[Task[T]], on_progress: OnProgress = unwatched) -> list[T]:
        """Run tasks on this machine, and return their results in order."""
        return self.results([self.submit_here(task) for task in tasks], on_progress)

    def apply_here(self, function: Callable[[Any], T], items: Iterable[Any]) -> list[T]:
        """Apply a function to each item, on the threads of this machine."""
        return self.results([self._threads.submit(function, item) for item in items])

    def here(self, task: Task[T]) -> T:
        """Run one task on a thread of this machine, so that Ctrl-C gets through meanwhile."""
        return self.map_here([task])[0]

    def _on_moves(self, moves: int) -> None:
        self.moves += moves
        if self._closed.is_set():
            raise CancelledError


def open_pool(workers: int | None = None, scheduler: str | os.PathLike[str] | None = None) -> Pool:
    """Return a pool of threads, or of a cluster's workers if there is a scheduler."""
    if scheduler is None:
        return Pool(workers)
    from tetris_ne.support.cluster import ClusterPool

    return ClusterPool(scheduler, workers)
