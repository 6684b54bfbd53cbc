"""Spreads tasks over a Dask cluster, which reruns those of a worker that dies."""

import contextlib
import logging
import time
from collections.abc import Iterable
from concurrent.futures import Future
from typing import Any

from tetris_ne._version import __version__
from tetris_ne.engine.pool import Pool, T, Task
from tetris_ne.errors import InputError, TetrisError

_CONNECT_SECONDS = 10
_CENSUS_SECONDS = 2
_log = logging.getLogger("tetris_ne")


def _run_on_worker(task: Task[T], version: str) -> T:
    if version != __version__:
        raise TetrisError(f"a worker has tetris-ne {__version__}, and this machine {version}")
    return task(lambda _: None)


class ClusterPool(Pool):
    is_local = False

    def __init__(self, address: str, workers: int | None) -> None:
        super().__init__(workers)
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: install tetris-ne[cluster]") from None
        if not address.strip():
            raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
        # Dask logs tracebacks for what is reported below in a line.
        for name in list(logging.root.manager.loggerDict):
            if name.startswith(("distributed", "tornado", "asyncio")):
                logging.getLogger(name).setLevel(logging.CRITICAL)
        self._address = address
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, AssertionError) as error:
            raise TetrisError(f"cannot reach the scheduler at {address}: {error}") from None
        self._remote: dict[Future[Any], Any] = {}
        self._threads_there, self._counted_at = -1, -float("inf")

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        with contextlib.suppress(Exception):
            self._client.close(timeout=0.5)

    @property
    def slots(self) -> int:
        self._check()
        return 2 * max(self._threads_there, 1)

    def submit(self, task: Task[T]) -> Future[T]:
        local: Future[T] = Future()
        try:
            remote = self._client.submit(_run_on_worker, task, __version__, pure=False)
        except Exception:
            self._check(now=True)
            raise
        self._remote[local] = remote
        remote.add_done_callback(lambda _: self._deliver(local))
        return local

    def finished(self, futures: Iterable[Future[T]]) -> set[Future[T]]:
        self._check()
        return super().finished(futures)

    def _deliver(self, local: Future[Any]) -> None:
        try:
            local.set_result(self._remote.pop(local).result())
        except TetrisError as error:
            local.set_exception(error)
        except BaseException as error:  # Dask's cancellation is not always an Exception
            cause = str(error).split("\n")[0] or type(error).__name__
            problem = f"the cluster of the scheduler at {self._address} failed: {cause}"
            local.set_exception(TetrisError(problem))

    def _check(self, now: bool = False) -> None:
        """Also notices a scheduler that has stopped answering without closing its socket."""
        if not now and time.monotonic() - self._counted_at < _CENSUS_SECONDS:
            return
        try:
            ask = self._client.scheduler.ncores
            threads = sum(self._client.sync(ask, callback_timeout=3 * _CONNECT_SECONDS).values())
        except Exception:
            raise TetrisError(f"lost the scheduler at {self._address}") from None
        if threads == 0 and self._threads_there != 0:
            _log.warning(f"the scheduler at {self._address} has no workers; waiting for one")
        self._threads_there, self._counted_at = threads, time.monotonic()
