"""Results go to standard output; progress and messages go to standard error."""

import json
import math
import sys
import time
from typing import TYPE_CHECKING, Any, Self

from tetris_ne.files.strict_json import without_infinity
from tetris_ne.files.text import printable

if TYPE_CHECKING:
    from rich.console import Console

    from tetris_ne.evaluation.evaluate import Evaluation

_LOG_SECONDS = 10
_IN_ASCII = {
    "′": "'",
    "″": "''",
    "≥": ">=",
    "−": "-",
    "→": "->",
    "×": "x",
    "∞": "infinity",
    "█": "#",
}
_YEAR = 365 * 86_400


def spell_out(error: UnicodeError) -> tuple[str, int]:
    """Spell out the project's notation for a console whose code page lacks it."""
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_IN_ASCII.get(c, "?") for c in error.object[error.start : error.end]), error.end


def say(message: str) -> None:
    """Print a message for the user on standard error."""
    print(printable(message), file=sys.stderr, flush=True)


def show(result: str) -> None:
    """Print a result on standard output."""
    print(printable(result), flush=True)


def show_json(result: object) -> None:
    """Print a result as one line of JSON."""
    print(json.dumps(without_infinity(result), allow_nan=False), flush=True)


def console(stderr: bool = False) -> "Console":
    """Return a console that takes text as text, not as markup."""
    from rich.console import Console

    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not made.is_terminal:
        made.width = 200
    return made


def lines(value: float) -> str:
    """Return a number of lines as it is shown, with no more digits than matter."""
    if math.isinf(value):
        return "∞"
    if value >= 1e15:
        return f"{value:.1e}"
    if value >= 1e7:
        return f"{value / 1e6:,.1f} million"
    if 0 < value < 1:
        return f"{value:.{1 - math.floor(math.log10(value))}f}"  # two digits, so never 0.0
    return f"{value:,.0f}" if value >= 1000 else f"{value:,.1f}"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 generation" or "1,200 generations"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def interval(bounds: tuple[float, float]) -> str:
    """Return an interval of lines as it is shown."""
    return f"{lines(bounds[0])} to {lines(bounds[1])}"


def median_of(result: "Evaluation") -> str:
    """Return the median in words. Once half the games are cut short, it is only a bound."""
    is_bound = 2 * result.truncated >= result.games
    return f"at least {lines(result.median)}" if is_bound else lines(result.median)


def duration(seconds: float) -> str:
    """Return a time in the units that suit it."""
    if seconds > 1000 * _YEAR:
        return "thousands of years"
    for unit, length in (("years", _YEAR), ("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.1f} seconds"


class ProgressBar:
    """This is a bar with the time left on a terminal, and a line now and then in a log."""

    def __init__(self, unit: str, total: float | None, done: float = 0) -> None:
        """`total` is None where the amount of work is not known."""
        self._unit = unit
        self._total = total
        self._first = done
        self._logged = time.monotonic()
        self._pace_from: tuple[float, float] | None = None  # a time, and what was done by then
        self._bar: Any = None

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            from rich.progress import BarColumn, Progress, TextColumn

            self._bar = Progress(
                BarColumn(24),
                TextColumn("{task.description}", markup=False),
                console=console(stderr=True),
                transient=True,
                redirect_stdout=False,
                refresh_per_second=4,
            )
            self._task = self._bar.add_task("starting", total=self._total, completed=self._first)
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def update(self, done: float, detail: str = "") -> None:
        """Show that so much is `done`, with a few words on how it goes."""
        now = time.monotonic()
        of_total = "" if self._total is None else f"/{self._total:,.0f}"
        count = f"{math.floor(done):,}{of_total} {self._unit}"
        text = ", ".join(filter(None, [count, detail, self._time_left(done, now)]))
        if self._bar:
            self._bar.update(self._task, completed=done, description=text)
        elif now - self._logged >= _LOG_SECONDS:
            self._logged = now
            say(text)

    def _time_left(self, done: float, now: float) -> str:
        if self._pace_from is None and done > self._first:
            self._pace_from = now, done  # the first step may include compiling
        if not (self._pace_from and self._total and self._pace_from[1] < done < self._total):
            return ""
        since, done_then = self._pace_from
        seconds_each = (now - since) / (done - done_then)
        return f"{duration(seconds_each * (self._total - done))} left"
