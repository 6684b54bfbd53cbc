"""Fumen, the code in which players share boards. The page's `game/fumen.js` reads it alike.

A code is a series of pages, written as numbers in base 64. A page gives the changes to the field,
a piece, some flags and perhaps a comment. A field lists its cells' colours from the top left.
"""

import re
import string
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

from tetris_ne.errors import InputError, brief
from tetris_ne.games.tetris.rules.pieces import WIDTH

# The letter only says how a site shows the pages. A code may go on over lines that hold no blank.
_CODE = re.compile(
    r"[vmd](?P<version>\d{3})@(?P<data>[a-z0-9+/?]*+"
    r"(?:[ \t]*+[\r\n]\s*+[a-z0-9+/?]++(?! ++\S))*+)(?:#(?P<page>\d{1,9}))?",
    re.IGNORECASE | re.ASCII,
)
_DIGITS = string.ascii_uppercase + string.ascii_lowercase + string.digits + "+/"
_MOST_DIGITS = 20_000
# The rows of a field in each version. The last is the garbage that waits under the floor.
_ROWS = {"115": 24, "110": 22}
MOST_ROWS = max(_ROWS.values())
_GREY = 8  # the last colour
_PIECES = " ILOZTJS"  # by colour
# The places of each piece's cells in a field, from the piece's own place, for each rotation.
_SHAPES = {
    "I": [(-1, 0, 1, 2), (-10, 0, 10, 20)],
    "L": [(-1, 0, 1, 9), (-10, 0, 10, 11), (-9, -1, 0, 1), (-11, -10, 0, 10)],
    "O": [(0, 1, 10, 11)],
    "Z": [(-1, 0, 10, 11), (-9, 0, 1, 10)],
    "T": [(-1, 0, 1, 10), (-10, 0, 1, 10), (-10, -1, 0, 1), (-10, -1, 0, 10)],
    "J": [(-1, 0, 1, 11), (-10, -9, 0, 10), (-11, -1, 0, 1), (-10, 0, 9, 10)],
    "S": [(0, 1, 9, 10), (-11, -1, 0, 10)],
}
_RISES, _MIRRORS, _HAS_COMMENT, _FLOATS = 1, 2, 8, 16  # a page's flags
_LETTERS = 96  # of a comment, from the blank on
_QUIZ = re.compile(r"#Q=\[([IOTZSJL]?)\]\(([IOTZSJL]?)\)([IOTZSJL]*)")


@dataclass(frozen=True)
class _Page:
    rows: list[list[bool]]  # top first, without the piece and the garbage
    pieces: dict[str, str]  # by the keys of a position


def holds_a_code(text: str) -> bool:
    """Tell whether a text has a fumen code in it, or a link that may be meant for one."""
    return bool(_CODE.search(unquote(text))) or "://" in text


def with_fumen_read(keys: dict[str, Any]) -> dict[str, Any]:
    """Return the keys of a position, with rows in place of a `board` that is a fumen code.

    Unless the keys name a piece, the code's own pieces count.
    """
    text = keys.get("board")
    if not (isinstance(text, str) and holds_a_code(text)):
        return keys
    page = _named_page(text)
    given = {key: value for key, value in keys.items() if value is not None}
    return ({} if "piece" in given else page.pieces) | given | {"board": page.rows}


def _named_page(text: str) -> _Page:
    code = _CODE.search(unquote(text))
    if code is None:
        raise InputError(f"the link {brief(text)} holds no fumen code, and is never opened")
    if code["version"] not in _ROWS:
        raise InputError(f"fumen version {code['version']} is not read; save it as v115")
    digits = [_DIGITS.index(letter) for letter in re.sub(r"[?\s]", "", code["data"])]
    if len(digits) > _MOST_DIGITS:
        raise InputError("the fumen code is far too long: save the one page that you need")
    try:
        first, *later = _pages(digits[::-1], _ROWS[code["version"]] * WIDTH)
    except (ValueError, IndexError):
        raise InputError(f"the fumen code {brief(code[0])} is cut short or damaged") from None
    pages = [first, *later]
    number = int(code["page"] or 1)
    is_ambiguous = not code["page"] and any(page.rows != first.rows for page in later)
    if is_ambiguous or not 1 <= number <= len(pages):
        count = f"{len(pages)} pages" if later else "one page"
        raise InputError(f"the fumen code has {count}. To name one, end it as in #{len(pages)}")
    return pages[number - 1]


def _pages(digits: list[int], size: int) -> Iterator[_Page]:
    """Yield the pages of a code, taking its `digits` from their end."""
    field = [0] * size
    repeats = 0  # of a field that has no changes
    held = queue = ""  # of a quiz
    while digits:
        repeats = repeats - 1 if repeats else _change_field(field, digits)
        rest, colour = divmod(_take(digits, 3), len(_PIECES))
        rest, rotation = divmod(rest, 4)
        flags, place = divmod(rest, size)
        piece = _PIECES[colour].strip()
        if flags & _HAS_COMMENT:
            quiz = _QUIZ.match(_take_comment(digits))
            held, queue = (quiz[1], quiz[2] + quiz[3]) if quiz else ("", "")

        shown = {"piece": queue[0], "next": queue[1:2], "held": held} if queue else {"piece": piece}
        rows = [list(map(bool, row)) for row in _rows_of(field)[:-1]]
        yield _Page(rows, {key: letter for key, letter in shown.items() if letter})

        if not flags & _FLOATS:
            for offset in _SHAPES[piece][rotation % len(_SHAPES[piece])] if piece else ():
                field[place + offset] = colour
            field = _settled(field, flags)
            held, queue = _quiz_after(held, queue, piece)


def _take(digits: list[int], count: int) -> int:
    """Take a number of that many digits, the lowest first."""
    return sum(digits.pop() << 6 * place for place in range(count))


def _change_field(field: list[int], digits: list[int]) -> int:
    """Apply runs of equal changes, and return how many later pages change nothing either."""
    start = 0
    last_change = None
    while start < len(field):
        step, length = divmod(_take(digits, 2), len(field))
        change = step - _GREY
        for place in range(start, start + length + 1):
            field[place] += change
        if change == last_change or min(field) < 0 or max(field) > _GREY:
            raise ValueError("no editor writes this")
        start += length + 1
        last_change = change
    return _take(digits, 1) if change == 0 and length + 1 == len(field) else 0


def _take_comment(digits: list[int]) -> str:
    length = _take(digits, 2)
    fours = [_take(digits, 5) for _ in range(0, length, 4)]
    codes = [four // _LETTERS**place % _LETTERS for four in fours for place in range(4)]
    return unquote("".join(chr(ord(" ") + code) for code in codes[:length]))


def _rows_of(field: list[int]) -> list[list[int]]:
    return [field[start : start + WIDTH] for start in range(0, len(field), WIDTH)]


def _settled(field: list[int], flags: int) -> list[int]:
    """Return a field after its full rows have cleared, and it has risen or been mirrored."""
    *rows, garbage = _rows_of(field)
    rows = [row for row in rows if not all(row)]
    if flags & _RISES:
        rows.append(garbage)
        garbage = [0] * WIDTH
    if flags & _MIRRORS:
        rows = [row[::-1] for row in rows]
    cells = [cell for row in (*rows, garbage) for cell in row]
    return ([0] * len(field) + cells)[-len(field) :]


def _quiz_after(held: str, queue: str, placed: str) -> tuple[str, str]:
    """Return the held piece and the queue of a quiz, once a piece is placed."""
    if not (placed and queue):
        return held, queue
    if placed == queue[0]:
        return held, queue[1:]
    return queue[0], queue[1:] if held else queue[2:]
