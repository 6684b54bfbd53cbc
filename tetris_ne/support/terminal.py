"""Results go to standard output. Messages and progress go to standard error."""

import contextlib
import sys
from typing import TYPE_CHECKING, Any, Self, TextIO

from tetris_ne.support.documents import json_line
from tetris_ne.support.text import printable

if TYPE_CHECKING:
    from rich.console import Console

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
_LOG_SECONDS = 10
_DRAW_SECONDS = 0.25


def say(message: str, file: TextIO | None = None) -> None:
    """Print a message for the user, by default on standard error, above any progress bar."""
    from tqdm import tqdm

    file = file or sys.stderr
    # A log has no bar to draw again.
    with tqdm.external_write_mode(file) if file.isatty() else contextlib.nullcontext():
        print(printable(message), file=file, flush=True)


def console() -> "Console":
    """Return a console that takes text as text, not as markup."""
    from rich.console import Console

    made = Console(markup=False, emoji=False, highlight=False)
    if not made.is_terminal:
        made.width = 200
    return made


def spell_out(error: UnicodeError) -> tuple[str, int]:
    """Spell out the project's notation for a console whose code page lacks it."""
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_IN_ASCII.get(c, "?") for c in error.object[error.start : error.end]), error.end


def show(result: str) -> None:
    """Print a result on standard output."""
    print(printable(result), flush=True)


def show_json(result: object) -> None:
    """Print a result as one line of JSON."""
    print(json_line(result), end="", flush=True)


def in_notebook() -> bool:
    """Return whether this process is the kernel of a notebook."""
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


class _Log:
    """A file in which each drawing of a bar becomes a line of standard error."""

    def write(self, text: str) -> None:
        if text.strip():
            say(text.strip())


class ProgressBar:
    """A display of how much of some work is done, and of the time that is left."""

    def __init__(
        self, unit: str, total: float | None, done: float = 0, shown: bool | None = True
    ) -> None:
        """`total` is None where it is not known. With `shown` None, only a notebook shows it."""
        from tqdm import tqdm

        # A notebook marks standard error as trouble.
        self._file = sys.stdout if in_notebook() else sys.stderr
        is_a_log = not (in_notebook() or self._file.isatty())
        count = "{n:,.0f}/{total:,.0f} {unit}, {remaining} left" if total else "{n:,.0f} {unit}"
        self._bar: Any = tqdm(
            total=total,
            initial=done,
            unit=unit,
            file=_Log() if is_a_log else self._file,
            disable=not (in_notebook() if shown is None else shown),
            bar_format=("" if is_a_log else "{bar:24} ") + count + "{postfix}",
            mininterval=_LOG_SECONDS if is_a_log else _DRAW_SECONDS,
            delay=_LOG_SECONDS if is_a_log else 0,
            miniters=0,
            smoothing=0,
            leave=False,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.close()

    def update(self, done: float, detail: str = "") -> None:
        """Show that so much is `done`, with a few words on how it goes."""
        if not self._bar.disable:
            self._bar.set_postfix_str(printable(detail), refresh=False)
            self._bar.update(min(done, self._bar.total or done) - self._bar.n)

    def tell(self, message: str) -> None:
        """Show a message that stays, if the bar is shown at all."""
        if not self._bar.disable:
            say(message, self._file)
