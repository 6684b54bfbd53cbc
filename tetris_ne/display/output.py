"""Results, which go to standard output."""

import json

from tetris_ne.files.documents import without_infinity
from tetris_ne.files.text import printable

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


def spell_out(error: UnicodeError) -> tuple[str, int]:
    """Spell out the project's notation for a console whose code page lacks it."""
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_IN_ASCII.get(c, "?") for c in error.object[error.start : error.end]), error.end


def show(result: str) -> None:
    """Print a result on standard output."""
    print(printable(result), flush=True)


def show_json(result: object) -> None:
    """Print a result as one line of JSON."""
    print(json.dumps(without_infinity(result), allow_nan=False), flush=True)
