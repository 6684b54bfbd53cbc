"""Messages and consoles. Progress and messages go to standard error."""

import contextlib
import sys
from typing import TYPE_CHECKING, TextIO

from tetris_ne.files.text import printable

if TYPE_CHECKING:
    from rich.console import Console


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
