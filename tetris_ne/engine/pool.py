"""Spreads tasks over threads. A task's result never depends on where it ran."""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from typing import Any, Self, TypeVar

from tetris_ne.engine.games import Pulse
from tetris_ne.errors import whole_number

T = TypeVar("T")
Task = Callable[[Pulse], T]
MAX_WORKERS = 1024
_POLL_SECONDS = 0.1


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool:
    """Threads, which run side by side because the kernel releases the GIL.

    The caller's thread only waits, so that it can always take a Ctrl-C.
    """

    is_local = True

    def __init__(self, workers: int | None = None) -> None:
        wanted = available_cores() if workers is None else workers
        self.workers = whole_number("workers", wanted, 1, MAX_WORKERS)
        self._threads = ThreadPoolExecutor(self.workers)
        self._closed = threading.Event()

    @property
    def slots(self) -> int:
        """How many tasks to keep under way, so that no worker waits for its next."""
        return 2 * self.workers

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._threads.shutdown(wait=False, cancel_futures=True)

    def submit(self, task: Task[T]) -> Future[T]:
        return self._threads.submit(task, self._pulse)

    def finished(self, futures: Iterable[Future[T]]) -> set[Future[T]]:
        """Those that are done, after a short wait for the first."""
        return wait(futures, _POLL_SECONDS, FIRST_COMPLETED).done

    def result(self, future: Future[T]) -> T:
        while not self.finished([future]):
            pass
        return future.result()

    def map(self, tasks: Iterable[Task[T]]) -> list[T]:
        futures = [self.submit(task) for task in tasks]
        return [self.result(future) for future in futures]

    def here(self, task: Task[T]) -> T:
        """Run one task on this machine, even if the pool is a cluster."""
        future = self._threads.submit(task, self._pulse)
        while not wait([future], _POLL_SECONDS).done:
            pass
        return future.result()

    def _pulse(self, _: Any) -> None:
        if self._closed.is_set():
            raise CancelledError


def open_pool(workers: int | None = None, scheduler: str | None = None) -> Pool:
    if scheduler is None:
        return Pool(workers)
    from tetris_ne.engine.cluster import ClusterPool

    return ClusterPool(scheduler, workers)
