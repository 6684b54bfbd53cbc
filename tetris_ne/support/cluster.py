"""Spreads tasks over a Dask cluster, which reruns those of a worker that dies."""

import contextlib
import json
import logging
import os
import pickle
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError, Future
from pathlib import Path
from typing import Any

from tetris_ne._version import __version__
from tetris_ne.errors import InputError, TetrisError, of_type
from tetris_ne.support.package import code_digest
from tetris_ne.support.pool import Pool, T, Task

_CONNECT_SECONDS = 10
_SILENCE_SECONDS = 30
_CENSUS_SECONDS = 2
# A worker's heart beats every second or so, but not while a task of it holds the GIL.
_FROZEN_SECONDS = 60
_ANSWER_SECONDS = 10
_DASKS_LOGGERS = ("distributed", "tornado", "asyncio")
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


def _connect(scheduler: str) -> tuple[Any, str]:
    """Return a client of a scheduler, and its address."""
    from distributed import Client

    address = _address_of(scheduler)
    while True:
        try:
            return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False), address
        except (OSError, ValueError, TypeError, AssertionError) as error:
            problem = f"cannot reach the scheduler at {address}: {error}"
        # The file may have been an earlier job's, and rewritten since.
        tried = address
        address = _address_of(scheduler)
        if address == tried:
            raise TetrisError(problem)


def _levels_of_dasks_loggers() -> dict[str, int]:
    names = [
        name for name in list(logging.root.manager.loggerDict) if name.startswith(_DASKS_LOGGERS)
    ]
    return {name: logging.getLogger(name).level for name in names}


@contextlib.contextmanager
def _quiet_dask() -> Iterator[None]:
    """Import Dask, and silence it for the block: it logs tracebacks for what we say in a line."""
    callers_levels = _levels_of_dasks_loggers()  # importing Dask changes some
    try:
        import distributed  # noqa: F401
    except ImportError:
        raise InputError("--scheduler needs Dask: install tetris-ne[cluster]") from None
    levels = _levels_of_dasks_loggers() | callers_levels
    for name in levels:
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for name, level in levels.items():
            logging.getLogger(name).setLevel(level)


class ClusterPool(Pool):
    """A pool that sends its tasks to the workers of a Dask scheduler."""

    is_local = False

    def __init__(self, scheduler: str | os.PathLike[str], workers: int | None) -> None:
        super().__init__(workers)
        of_type("scheduler", scheduler, str | os.PathLike, "an address or a scheduler file")
        if not os.fspath(scheduler).strip():
            raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
        with contextlib.ExitStack() as stack:
            stack.enter_context(_quiet_dask())
            self._client, self._address = _connect(os.fspath(scheduler))
            self._quiet = stack.pop_all()
        self._remote: dict[Future[Any], Any] = {}
        self._checked_workers: set[str] = set()
        # When each worker's last heartbeat came, by the scheduler's clock and by ours.
        self._heartbeats: dict[str, tuple[float, float]] = {}
        self._threads_there = -1
        self._counted_at = -float("inf")

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        with self._quiet, contextlib.suppress(Exception):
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
            workers = self._ask_scheduler("identity")["workers"]
            self._drop_frozen(workers)
            newcomers = sorted(set(workers) - self._checked_workers)
            versions = self._ask_workers(newcomers, _ASK_VERSION)
            codes = self._ask_workers(list(versions), _ASK_CODE)
        except Exception:
            raise TetrisError(f"lost the scheduler at {self._address}") from None
        for worker, code in codes.items():
            _check_worker(worker, versions[worker], code)
            self._checked_workers.add(worker)
        if not workers and self._threads_there != 0:
            _log.warning(f"the scheduler at {self._address} has no workers; waiting for one")
        self._threads_there = sum(worker["nthreads"] for worker in workers.values())
        self._counted_at = time.monotonic()

    def _drop_frozen(self, workers: dict[str, Any]) -> None:
        """Have the scheduler give up on silent workers, so that it sends their tasks elsewhere."""
        now = time.monotonic()
        for address, worker in list(workers.items()):
            beat, heard_at = self._heartbeats.get(address, (None, now))
            if worker["last_seen"] != beat:
                self._heartbeats[address] = worker["last_seen"], now
            elif now - heard_at > _FROZEN_SECONDS:
                _log.warning(
                    f"the worker {address} has been silent for {_FROZEN_SECONDS} seconds, "
                    "so its tasks go to the others"
                )
                self._ask_scheduler("unregister", address=address, stimulus_id="tetris-ne")
                del workers[address]

    def _ask_scheduler(self, request: str, **arguments: str) -> Any:
        call = getattr(self._client.scheduler, request)
        return self._client.sync(call, callback_timeout=_SILENCE_SECONDS, **arguments)

    def _ask_workers(self, workers: list[str], expression: str) -> dict[str, Any]:
        """Return each worker's value or error. If one is slow, the next census asks again."""
        if not workers:
            return {}
        try:
            answers: dict[str, Any] = self._client.run(
                eval,
                expression,
                workers=workers,
                on_error="return",
                callback_timeout=_ANSWER_SECONDS,
            )
        except TimeoutError:
            return {}
        return answers


def _check_worker(worker: str, version: object, code: object) -> None:
    """Other code gives other genes, even under the same version number."""
    if isinstance(version, OSError) or isinstance(code, OSError):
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
