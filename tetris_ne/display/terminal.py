"""Messages and consoles. Progress and messages go to standard error."""

import sys
from typing import TYPE_CHECKING

from tetris_ne.files.text import printable

if TYPE_CHECKING:
    from rich.console import Console


def say(message: str) -> None:
    """Print a message for the user on standard error."""
    print(printable(message), file=sys.stderr, flush=True)


def console(stderr: bool = False) -> "Console":
    """Return a console that takes text as text, not as markup."""
    from rich.console import Console

    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not made.is_terminal:
        made.width = 200
    return made
