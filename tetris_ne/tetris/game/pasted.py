"""Pictures of boards as they are pasted from terminals, chats and fumen's tools."""

import re
from collections.abc import Sequence

from tetris_ne.errors import InputError

EMPTY_MARKS = ".0 _-·"
# A chat's background is light or dark, so any of these may stand for an empty cell.
_SQUARES = "⬛⬜◼◻▪▫□░"
# The last is the selector that asks for a square to be drawn as an emoji.
_UNSEEN = re.compile("[\r\ufe0e\ufe0f]")
_BETWEEN_WALLS = re.compile(r"[|│┃║](.*)[|│┃║]")
_FRAME_OR_FENCE = re.compile(r"[-+=─━═┌┐└┘╔╗╚╝]+|```\w*")
_FUMENS_GARBAGE_ROW = "_" * 10


def bare_rows(lines: Sequence[str], width: int) -> list[str]:
    """Return the rows of a picture, top first, with a character for each cell and nothing else."""
    seen = [_UNSEEN.sub("", line) for line in lines]
    rows = [_bare_row(line, width) for line in seen if not is_a_frame(line, width)]
    if len(rows) > 1 and rows[-1] == _FUMENS_GARBAGE_ROW and rows[-2] != _FUMENS_GARBAGE_ROW:
        rows.pop()
    return _with_plain_background(rows)


def is_a_frame(line: str, width: int) -> bool:
    """Tell whether a line is a picture's floor or lid, or the fence of a block of code."""
    return len(_bare_row(line, width)) != width and bool(_FRAME_OR_FENCE.fullmatch(line.strip()))


def _bare_row(line: str, width: int) -> str:
    """Return a line without its indent, walls and gaps, as far as that leaves `width` cells."""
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
