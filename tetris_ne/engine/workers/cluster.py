"""Spreads tasks over a Dask cluster, which reruns those of a worker that dies."""

import contextlib
import json
import logging
import os
import pickle
import time
from collections.abc import Iterable
from concurrent.futures import CancelledError, Future
from pathlib import Path
from typing import Any

from tetris_ne._version import __version__
from tetris_ne.engine.workers.pool import Pool, T, Task
from tetris_ne.errors import InputError, TetrisError, of_type
from tetris_ne.files.source_code import code_digest

_CONNECT_SECONDS = 10
_SILENCE_SECONDS = 30
_CENSUS_SECONDS = 2
# Sent as text: a worker without the package would die of unpacking one of its functions, unnamed.
_RUN = f"__import__('importlib').import_module('{__name__}').run_packed(task, code)"
_ASK_VERSION = "__import__('tetris_ne').__version__"
_ASK_CODE = f"__import__('importlib').import_module('{code_digest.__module__}').code_digest()"
_log = logging.getLogger("tetris_ne")


def run_packed(task: bytes, code: str) -> Any:
    """Run a pickled task on a worker, if that has the `code` of the machine that sent it."""
    if code != code_digest():
        raise TetrisError(f"a worker has other code than this machine: {code_digest()}, not {code}")
    return pickle.loads(task)(_stop_if_cancelled)


def _stop_if_cancelled(_: int) -> None:
    """End a worker's task if its command has gone. Dask itself would let it run to its end."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    if task is None or task.state == "cancelled":
        raise CancelledError


def _address_of(scheduler: str) -> str:
    """A scheduler writes its file once it is up, which in a batch job may be a moment later."""
    path = Path(scheduler)
    deadline = time.monotonic() + _CONNECT_SECONDS
    if "://" in scheduler or not (path.suffix == ".json" or os.path.isfile(path)):  # noqa: PTH113
        return scheduler
    while True:
        try:
            return str(json.loads(path.read_bytes())["address"])
        except (OSError, ValueError, KeyError, TypeError):
            if time.monotonic() > deadline:
                raise InputError(f"{path} is not a Dask scheduler file with an address") from None
            time.sleep(0.1)


class ClusterPool(Pool):
    """This pool sends its tasks to the workers of a Dask scheduler."""

    is_local = False

    def __init__(self, scheduler: str | os.PathLike[str], workers: int | None) -> None:
        super().__init__(workers)
        of_type("scheduler", scheduler, str | os.PathLike, "an address or a scheduler file")
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: install tetris-ne[cluster]") from None
        if not os.fspath(scheduler).strip():
            raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
        # Dask logs tracebacks for what is reported below in a line.
        for name in list(logging.root.manager.loggerDict):
            if name.startswith(("distributed", "tornado", "asyncio")):
                logging.getLogger(name).setLevel(logging.CRITICAL)
        address = _address_of(os.fspath(scheduler))
        self._address = address
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, AssertionError) as error:
            raise TetrisError(f"cannot reach the scheduler at {address}: {error}") from None
        self._remote: dict[Future[Any], Any] = {}
        self._checked_workers: set[str] = set()
        self._threads_there = -1
        self._counted_at = -float("inf")

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        with contextlib.suppress(Exception):
            self._client.close(timeout=0.5)

    @property
    def cores(self) -> int:
        """Return the threads of the cluster's workers."""
        self._check()
        return max(self._threads_there, 1)

    def submit(self, task: Task[T]) -> Future[T]:
        """Start a task on one of the cluster's workers."""
        self._check()
        local: Future[T] = Future()
        packed = {"task": pickle.dumps(task), "code": code_digest()}
        try:
            remote = self._client.submit(eval, _RUN, packed, pure=False)
        except Exception:
            self._check(now=True)
            raise
        self._remote[local] = remote
        remote.add_done_callback(lambda _: self._deliver(local))
        return local

    def finished(self, futures: Iterable[Future[T]]) -> set[Future[T]]:
        """Return the futures that are done, after a short wait for the first."""
        done = super().finished(futures)
        # A worker that has just joined may be the cause of a failure.
        self._check(now=any(future.exception() for future in done))
        return done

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
        """Check the workers, and notice a scheduler that has stopped answering."""
        if not now and time.monotonic() - self._counted_at < _CENSUS_SECONDS:
            return
        try:
            cores = self._client.sync(
                self._client.scheduler.ncores, callback_timeout=_SILENCE_SECONDS
            )
            newcomers = sorted(set(cores) - self._checked_workers)
            ask = {"workers": newcomers, "on_error": "return"}
            versions = self._client.run(eval, _ASK_VERSION, **ask) if newcomers else {}
            codes = self._client.run(eval, _ASK_CODE, **ask) if newcomers else {}
        except Exception:
            raise TetrisError(f"lost the scheduler at {self._address}") from None
        for worker, version in versions.items():
            _check_worker(worker, version, codes.get(worker))
            self._checked_workers.add(worker)
        if not cores and self._threads_there != 0:
            _log.warning(f"the scheduler at {self._address} has no workers; waiting for one")
        self._threads_there = sum(cores.values())
        self._counted_at = time.monotonic()


def _check_worker(worker: str, version: object, code: object) -> None:
    """Other code gives other genes, even under the same version number."""
    if isinstance(version, OSError) or isinstance(code, OSError | None):
        return  # it has died since it was counted
    if not isinstance(version, str):
        has = f"no tetris-ne ({version})"
    elif version != __version__:
        has = f"tetris-ne {version}"
    elif code != code_digest():
        has = f"other code of tetris-ne {version}"
    else:
        return
    raise TetrisError(
        f"the worker {worker} has {has}. Install this machine's tetris-ne {__version__} "
        "there, from the same commit, and start the worker again"
    )
