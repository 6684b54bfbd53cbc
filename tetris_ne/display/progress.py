"""Progress as a bar on a terminal or in a notebook, and as a line now and then in a log."""

import sys
from typing import Any, Self

from tetris_ne.display.terminal import say
from tetris_ne.files.text import printable

_LOG_SECONDS = 10
_DRAW_SECONDS = 0.25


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
