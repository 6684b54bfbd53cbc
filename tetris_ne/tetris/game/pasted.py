"""Pictures of boards as they are pasted from terminals, chats and fumen's tools."""

import re
from collections.abc import Sequence

from tetris_ne.errors import InputError, brief

EMPTY_MARKS = ".0 _-·"
# A chat's background is light or dark, so any of these may stand for an empty cell.
_SQUARES = "⬛⬜◼◻▪▫□░"
# The last is the selector that asks for a square to be drawn as an emoji.
_UNSEEN = re.compile("[\r\ufe0e\ufe0f]")
_BETWEEN_WALLS = re.compile(r"[|│┃║](.*)[|│┃║]")
_FRAME_OR_FENCE = re.compile(r"[-+=─━═┌┐└┘╔╗╚╝]+|```\w*")
_FUMENS_GARBAGE_ROW = "_" * 10
_COLUMN_NUMBERS = ("0123456789", "1234567890", "12345678910")
# Small letters stand for cells only if they name a piece, garbage or a cross. Colours go up to 8.
_OF_WORDS = set("abcdefhkmnpqruvwy9")


def picture_lines(lines: Sequence[str], width: int) -> list[tuple[int, str]]:
    """Return the lines of a picture that are rows, each with its place among those given."""
    kept = [
        (place, line)
        for place, line in enumerate(lines)
        if (line.strip() or len(line) == width) and not _is_a_margin(line, width)
    ]
    if len(kept) == 1 and re.fullmatch(r"[0-9]{200}", kept[0][1].strip()):  # from the NES's tools
        place, line = kept[0]
        return [(place, row) for row in re.findall(r"[0-9]{10}", line)]
    # Solution finders write the number of lines first.
    has_a_count = len(kept) > 1 and re.fullmatch(r"[0-9]{1,2}", kept[0][1].strip())
    return kept[1:] if has_a_count and len(_bare_row(kept[1][1], width)) == width else kept


def bare_rows(lines: Sequence[str], width: int) -> list[str]:
    """Return the rows of a picture, top first, with a character for each cell and nothing else."""
    rows = [_bare_row(line, width) for line in lines]
    if all(len(row) == width for row in rows) and (strange := _strange_marks(rows)):
        raise InputError(f"the text is no picture of a board, since it has {brief(min(strange))}")
    if len(rows) > 1 and rows[-1] == _FUMENS_GARBAGE_ROW and rows[-2] != _FUMENS_GARBAGE_ROW:
        rows.pop()
    return _with_plain_background(rows)


def _strange_marks(rows: list[str]) -> set[str]:
    """Return the marks that show some rows to be other text, such as words or a date."""
    marks = set("".join(rows))
    filled = marks - set(EMPTY_MARKS)
    empty = marks - filled
    may_be_numbered = empty == {"0"} or (empty == {"."} and len(rows) > 1)
    strange = _OF_WORDS if may_be_numbered else _OF_WORDS | set("12345678")
    return filled & strange if len(filled) > 1 else set()


def _is_a_margin(line: str, width: int) -> bool:
    """Tell whether a line is a floor, a lid, the columns' numbers or a fence around code."""
    digits = re.sub(r"[\s,;|│┃║]", "", line)
    if len(digits) >= width and any(numbers.startswith(digits) for numbers in _COLUMN_NUMBERS):
        return True
    return len(_bare_row(line, width)) != width and bool(_FRAME_OR_FENCE.fullmatch(line.strip()))


def _bare_row(line: str, width: int) -> str:
    """Return a line without its indent, walls and gaps, as far as that leaves `width` cells."""
    line = _UNSEEN.sub("", line)
    trimmed = line.strip()
    walled = _BETWEEN_WALLS.fullmatch(trimmed)
    inner = walled[1] if walled else trimmed
    cells = re.findall(r"[^\s,;]+", inner)
    without_gaps = "".join(cells) if len(cells) == width else inner
    return next((row for row in (line, inner, without_gaps) if len(row) == width), line)


def _with_plain_background(rows: list[str]) -> list[str]:
    """Replace the square that stands for empty, which is the one that leaves the fewest holes."""
    marks = set("".join(rows))
    if marks & set(EMPTY_MARKS) or not marks & set(_SQUARES):
        return rows
    readings = [[row.replace(square, ".") for row in rows] for square in marks & set(_SQUARES)]
    best, *others = sorted(readings, key=_holes)
    if others and _holes(others[0]) == _holes(best):
        raise InputError("either kind of square could be empty: put an empty row on top")
    return best


def _holes(rows: list[str]) -> int:
    columns = ("".join(column) for column in zip(*rows, strict=False))
    return sum(column.lstrip(".").count(".") for column in columns)
