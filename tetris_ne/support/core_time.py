"""The processor time that a piece of work costs, on whichever threads it runs."""

import functools
import threading
import time
from typing import Any, Self

_lock = threading.Lock()
_running: list["CoreClock"] = []


class _Totals:
    compiling = 0.0  # seconds that this process has spent on compiling, or loading compiled code
    shared_out = 0.0  # seconds of the process that the clocks have been given


class CoreClock:
    """While open, this counts the core-seconds of the process, less those of compiling.

    A cluster's worker may do several runs at once, each on one thread. They share its time equally.
    """

    def __init__(self) -> None:
        self._seconds = 0.0

    def __enter__(self) -> Self:
        with _lock:
            _watch_the_compiler()
            _share_out()
            _running.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        with _lock:
            _share_out()
            _running.remove(self)

    def lap(self) -> float:
        """Return the core-seconds since the last lap, or since it was opened."""
        with _lock:
            _share_out()
            seconds = self._seconds
            self._seconds = 0.0
        return seconds


def _share_out() -> None:
    # A compilation that is under way counts until it ends. The clocks then stand still as long.
    total = max(time.process_time() - _Totals.compiling, _Totals.shared_out)
    for clock in _running:
        clock._seconds += (total - _Totals.shared_out) / len(_running)
    _Totals.shared_out = total


@functools.cache
def _watch_the_compiler() -> None:
    from numba.core import event

    class Stopwatch(event.Listener):  # type: ignore[misc]
        """Numba takes its lock again for each function that another one calls."""

        starts = threading.local()

        def on_start(self, _: Any) -> None:
            vars(self.starts).setdefault("times", []).append(time.thread_time())

        def on_end(self, _: Any) -> None:
            times = getattr(self.starts, "times", [])
            if len(times) == 1:
                with _lock:
                    _Totals.compiling += time.thread_time() - times[0]
            del times[-1:]

    event.register("numba:compiler_lock", Stopwatch())
