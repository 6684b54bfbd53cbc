"""The cells on one line of a Sudoku file: a whole grid, a row, a row of CSV or of a frame."""

import re

from tetris_ne.errors import InputError
from tetris_ne.files.tables import as_whole, is_error_value

SIZES = (4, 9)
GRID_SIZES = (16, 81)
_BLANK_MARKS = ".0_*?xX-"
BLANKS = ("", " ", *_BLANK_MARKS)
_CELL_MARKS = frozenset("123456789" + _BLANK_MARKS)
_BARS = "[|│┃║!]"
# A field this long that is mostly cells is meant as a grid, and is no title, id or rating.
_LONG_FIELD = 40


def is_rule(line: str) -> bool:
    """Return whether a line only draws a frame."""
    has_stroke = re.search(r"[-=─━═]", line)
    return bool(has_stroke and re.fullmatch(r"[-+=|:*\s\u2500-\u257f]*", line))


def whole_grid(line: str, number: int) -> str | None:
    """Return the field that holds a whole grid. Beside it may stand a solution or a rating."""
    grids = []
    for field in re.findall(r"[\w.*?-]+", line):
        # A dash is a blank, unless it joins a label to the grid.
        joined = [part for part in field.split("-") if len(part) == max(GRID_SIZES)]
        meant: str = joined[0] if joined else field
        cells = sum(mark in _CELL_MARKS for mark in meant)
        if cells == len(meant) and cells in GRID_SIZES:
            grids.append(meant)
        elif len(meant) > _LONG_FIELD and cells > 0.9 * len(meant):
            return meant  # broken, which the caller will name
    if len(grids) == 1 and re.fullmatch("[1-9]{81}", grids[0]) and re.search(r"[,;]", line):
        raise InputError(f"line {number} has a solution, but no grid of 81 cells beside it")
    return max(
        grids, key=lambda grid: (len(grid), sum(map(grid.count, _BLANK_MARKS))), default=None
    )


def row_cells(line: str) -> list[str]:
    """Return the cells of a line that holds no whole grid in one field."""
    for read in (_separated_cells, _float_cells, _framed_cells, _cells_between_bars):
        if cells := read(line):
            return cells
    return list(re.sub(rf'{_BARS}|[\s,;/"\[\]]', "", line))


def is_title(line: str, cells: list[str]) -> bool:
    """Return whether a line between grids is a title or a header, and not a broken row."""
    if len(cells) < min(SIZES):
        return True
    if not re.search(r"[^\W\dxX_]", "".join(cells)):
        return False
    fields = [field.strip(' "') for field in re.split(r"[,;\t]", line)]
    if any(map(is_error_value, fields)):
        return False
    filled = [field for field in fields if field]
    if len(fields) >= min(SIZES) and len(filled) > 2:
        return 2 * sum(field in _CELL_MARKS for field in filled) <= len(filled)
    marks = re.sub(rf'{_BARS}|[\s,;/"\[\]]', "", line)
    count = sum(mark in _CELL_MARKS for mark in marks)
    starts_with_a_word = re.match(r"\W*+(?![xX]+\b)[^\W\d_]{2,}+\b", line) and count < _LONG_FIELD
    is_sparse_row = len(fields) >= min(SIZES) and all(len(field) == 1 for field in filled)
    return bool(starts_with_a_word) or (3 * count <= 2 * len(marks) and not is_sparse_row)


def _separated_cells(line: str) -> list[str] | None:
    """Read a row of CSV, in which an empty cell is a blank."""
    for separator in ",;\t":
        if separator not in line:
            continue
        cells = [as_whole(cell.strip(' "')) for cell in line.split(separator)]
        if len(cells) - 1 in SIZES and not cells[-1]:
            cells.pop()
        if all(len(cell) <= 1 or is_error_value(cell) for cell in cells):
            return cells
    return None


def _float_cells(line: str) -> list[str] | None:
    """Read a row as `numpy.savetxt` or `print` writes it."""
    words = line.strip("[] ").split()
    floats = sum(bool(re.fullmatch(r"\d\.(0+|\d+e\+00)", word)) for word in words)
    is_row = len(words) in SIZES + GRID_SIZES and 2 * floats > len(words)
    return [as_whole(word) for word in words] if is_row else None


def _framed_cells(line: str) -> list[str] | None:
    """Read a row whose boxes stand between bars, where a space may be a blank."""
    boxes = re.split(_BARS, line.rstrip())
    if not boxes[-1] and not boxes[0].strip() and len(boxes) > 3:
        boxes = boxes[1:-1]
    elif len(boxes) in (2, 3):
        # Without outer bars, an editor may have trimmed blanks from either end.
        width = len(boxes[1]) if len(boxes) == 3 else 5
        boxes = [boxes[0].rjust(width), *boxes[1:-1], boxes[-1].ljust(width)]
    size = len(boxes)
    if size not in (2, 3):
        return None
    if all(len(box) == 2 * size + 1 and box[::2].isspace() for box in boxes):
        return [cell for box in boxes for cell in box[1::2]]
    return list("".join(boxes)) if all(len(box) == size for box in boxes) else None


def _cells_between_bars(line: str) -> list[str] | None:
    """Read a row with a bar between every two cells, and perhaps at its ends."""
    cells = [cell.strip() for cell in re.split(_BARS, line.strip())]
    if any(len(cell) > 1 for cell in cells):
        return None
    if len(cells) - 2 in SIZES:
        return cells if cells[0] else cells[1:-1]
    return cells if len(cells) in SIZES else None
