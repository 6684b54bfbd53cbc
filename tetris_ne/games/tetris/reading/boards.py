"""A board as people give it: rows as numbers, rows of cells, or a picture that they pasted."""

import re
from collections.abc import Sequence
from typing import Any

from tetris_ne.errors import InputError, brief, whole_number
from tetris_ne.games.tetris.rules.afterstates import Board, trimmed
from tetris_ne.games.tetris.rules.pieces import MIN_WIDTH, ROWS
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.text import as_number

_LARGEST_COLOUR = 255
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


class RowError(InputError):
    """A fault in one row of a board."""

    def __init__(self, message: str, place: int) -> None:
        super().__init__(message)
        self.place = place  # among the rows as they were given, from 0


def parse_board(given: Any, rules: Rules) -> Board:
    """Return a board that a game could reach, as bits for each row from the bottom up."""
    width = rules.width
    board = given.tolist() if hasattr(given, "tolist") else given
    if isinstance(board, str):
        board = _lines_of(board, width)
    if not isinstance(board, Sequence):
        raise InputError("board must be a list of rows")
    is_text = all(isinstance(row, str) for row in board)
    if is_text:
        board = [line for _, line in picture_lines(board, width)]
    is_top_first = any(_is_cells(row, width) for row in board)
    if is_top_first and is_text:
        board = bare_rows(board, width)
    rows = []
    for place, row in enumerate(board):
        try:
            bits = (
                _from_cells(row, place, width) if is_top_first else _from_number(row, place, rules)
            )
        except InputError as error:
            raise RowError(str(error), place) from None
        rows.append(bits)
    places = list(range(len(rows)))
    if is_top_first:
        rows.reverse()
        places.reverse()
    return _reachable(trimmed(tuple(rows)), places, rules)


def _reachable(stack: Board, places: list[int], rules: Rules) -> Board:
    """Return a stack if a game can give it. `places` has each row's place as it was given."""
    if rules.full_row in stack:
        y = stack.index(rules.full_row)
        raise RowError(f"board row {y} is full, and would have cleared", places[y])
    if 0 in stack:
        y = stack.index(0)
        raise RowError(
            f"board row {y} is empty under a filled one, which no game can give. "
            "Rows as numbers come bottom first, and rows of cells top first",
            places[y],
        )
    if len(stack) > rules.height:
        top = places[len(stack) - 1]
        advice = f". For a higher game, give a height of {len(stack)} or more"
        advice = advice if len(stack) <= ROWS else ""
        raise RowError(f"board has cells above the height of {rules.height}{advice}", top)
    return stack


def _lines_of(picture: str, width: int) -> list[str]:
    lines = re.split(r"\r\n|[\r\n/]", picture.strip("\r\n"))
    rows = picture_lines(lines, width)
    if not (rows and all(_is_cells(row, width) for _, row in rows)):
        raise InputError(f"board must be a list of rows, a fumen code, or lines of {width} cells")
    return lines


def _is_cells(row: Any, width: int) -> bool:
    if isinstance(row, str):
        # A number may be quoted, but none needs as many characters as a row has cells.
        return len(row) == width or isinstance(as_number(row), str)
    return isinstance(row, Sequence) or getattr(row, "size", 1) > 1


def _from_cells(row: Any, place: int, width: int) -> int:
    cells = row.tolist() if hasattr(row, "tolist") else row
    name = f"board row {place + 1} from the top"
    if not isinstance(cells, Sequence) or len(cells) != width:
        is_narrower = isinstance(cells, Sequence) and MIN_WIDTH <= len(cells) < width
        advice = ". If the board is narrower, give its width" if is_narrower else ""
        raise InputError(f"{name} must have {width} cells, and is {brief(cells)}{advice}")
    return sum(_is_filled(cell, name) << x for x, cell in enumerate(cells))


def _is_filled(cell: Any, row_name: str) -> bool:
    if isinstance(cell, bool) or cell is None:
        return bool(cell)
    if isinstance(cell, str) and len(cell) <= 1:
        return cell not in EMPTY_MARKS
    return whole_number(f"a cell of {row_name}", as_number(cell), 0, _LARGEST_COLOUR) > 0


def _from_number(row: Any, y: int, rules: Rules) -> int:
    if isinstance(row, str) and re.fullmatch(r"0[0-9]+", row.strip()):
        raise InputError(
            f"board row {y} is {brief(row)}: give a number, or all {rules.width} cells"
        )
    return whole_number(f"board row {y}", as_number(row), 0, rules.full_row)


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
