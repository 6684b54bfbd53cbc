"""Progress as a bar on a terminal or in a notebook, and as a line now and then in a log."""

import html
import math
import sys
import time
from typing import Protocol, Self

from tetris_ne.display.terminal import console, say
from tetris_ne.display.words import duration
from tetris_ne.files.text import printable

_LOG_SECONDS = 10
_DRAWS_PER_SECOND = 4


def in_notebook() -> bool:
    """Return whether this process is the kernel of a notebook."""
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


class ProgressBar:
    """A display of how much of some work is done, and of the time that is left."""

    def __init__(
        self,
        unit: str,
        total: float | None,
        done: float = 0,
        shown: bool | None = True,
        is_even: bool = True,
    ) -> None:
        """`total` is None where the amount of work is not known.

        With `shown` None, the bar appears in a notebook only. Unless the work `is_even`, its pace
        so far says nothing of the rest, and no time is shown.
        """
        self._unit = unit
        self._total = total
        self._first = done
        self._is_even = is_even
        self._is_shown = in_notebook() if shown is None else shown
        self._pace_from: tuple[float, float] | None = None  # a time, and what was done by then
        self._screen: _Screen | None = None

    def __enter__(self) -> Self:
        if not self._is_shown:
            return self
        if in_notebook():
            self._screen = _Notebook(self._total)
        elif sys.stderr.isatty():
            self._screen = _Terminal(self._total)
        else:
            self._screen = _Log()
        self._screen.draw(self._first, "starting")
        return self

    def __exit__(self, *_: object) -> None:
        if self._screen:
            self._screen.close()

    def update(self, done: float, detail: str = "") -> None:
        """Show that so much is `done`, with a few words on how it goes."""
        if not self._screen:
            return
        of_total = "" if self._total is None else f"/{self._total:,.0f}"
        count = f"{math.floor(done):,}{of_total} {self._unit}"
        self._screen.draw(done, ", ".join(filter(None, [count, detail, self._time_left(done)])))

    def tell(self, message: str) -> None:
        """Show a message that stays, if the bar is shown at all."""
        if self._screen and in_notebook():
            print(printable(message), flush=True)  # a notebook marks standard error as trouble
        elif self._screen:
            say(message)

    def _time_left(self, done: float) -> str:
        if not self._is_even:
            return ""
        now = time.monotonic()
        if self._pace_from is None and done > self._first:
            self._pace_from = now, done  # the first step may include compiling
        if not (self._pace_from and self._total and self._pace_from[1] < done < self._total):
            return ""
        since, done_then = self._pace_from
        seconds_each = (now - since) / (done - done_then)
        return f"{duration(seconds_each * (self._total - done))} left"


class _Screen(Protocol):
    def draw(self, done: float, text: str) -> None: ...

    def close(self) -> None: ...


class _Terminal:
    def __init__(self, total: float | None) -> None:
        from rich.progress import BarColumn, Progress, TextColumn

        self._bar = Progress(
            BarColumn(24),
            TextColumn("{task.description}", markup=False),
            console=console(stderr=True),
            transient=True,
            redirect_stdout=False,
            refresh_per_second=_DRAWS_PER_SECOND,
        )
        self._task = self._bar.add_task("", total=total)
        self._bar.start()

    def draw(self, done: float, text: str) -> None:
        self._bar.update(self._task, completed=done, description=text)

    def close(self) -> None:
        self._bar.stop()


class _Log:
    def __init__(self) -> None:
        self._due = time.monotonic() + _LOG_SECONDS

    def draw(self, done: float, text: str) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _LOG_SECONDS
            say(text)

    def close(self) -> None:
        pass


class _Notebook:
    """One output that is replaced in place. Rich's bar would need ipywidgets."""

    def __init__(self, total: float | None) -> None:
        from IPython.display import display

        self._total = total
        self._output = display({}, raw=True, display_id=True)
        self._due = 0.0

    def draw(self, done: float, text: str) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + 1 / _DRAWS_PER_SECOND
        amount = f' value="{done}" max="{self._total}"' if self._total else ""
        bar = f"<progress{amount}></progress> {html.escape(text)}"
        self._output.update({"text/html": bar, "text/plain": text}, raw=True)

    def close(self) -> None:
        self._output.update({"text/html": "", "text/plain": ""}, raw=True)
