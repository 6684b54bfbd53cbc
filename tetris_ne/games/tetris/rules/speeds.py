"""The NES's levels and speeds, and how its pieces turn."""

from dataclasses import dataclass

from tetris_ne.errors import InputError, whole_number
from tetris_ne.games.tetris.rules.pieces import PIECES, SHAPES
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.scorings import LINES_PER_LEVEL

FIRST_LEVEL = 18
LAST_LEVEL = 48
# The lines at which each speed begins, and the time in which a piece then falls one row.
FIRST_LINES = (0, 130, 230, 330)
HALF_FRAMES_PER_ROW = (6, 4, 2, 1)
# The fields of a game's record that hold its points as it reached each later speed.
POINTS_AT = {f"points_at_{lines}": lines for lines in FIRST_LINES[1:]}
# Each piece as it appears, and after each clockwise turn about its pivot, "o". Top row first.
_PICTURES = {
    "I": "XXoX X/X/o/X",
    "O": "Xo/XX",
    "T": "XoX/.X. .X/Xo/.X .X./XoX X./oX/X.",
    "Z": "Xo./.XX .X/oX/X.",
    "S": ".oX/XX. X./oX/.X",
    "J": "XoX/..X .X/.o/XX X../XoX XX/o./X.",
    "L": "XoX/X.. XX/.o/.X ..X/XoX X./o./XX",
}


@dataclass(frozen=True)
class Orientation:
    """A piece after some turns."""

    rotation: int  # as placements number it
    column: int  # of the pivot, in the shape
    row: int
    cells: list[tuple[int, int]]  # right and up from the pivot


def _orientation(piece: int, picture: str) -> Orientation:
    lines = picture.split("/")[::-1]
    marks = {(x, y): mark for y, line in enumerate(lines) for x, mark in enumerate(line)}
    ((column, row),) = (place for place, mark in marks.items() if mark == "o")
    cells = [(x - column, y - row) for (x, y), mark in marks.items() if mark != "."]
    rows = tuple(sum(1 << x for x, mark in enumerate(line) if mark != ".") for line in lines)
    return Orientation([shape.rows for shape in SHAPES[piece]].index(rows), column, row, cells)


PIVOTED = [
    [_orientation(piece, picture) for picture in _PICTURES[letter].split()]
    for piece, letter in enumerate(PIECES)
]


def level_at(lines: int) -> int:
    """Return the level of a game that has cleared so many lines."""
    return max(FIRST_LEVEL + 1 + (lines - FIRST_LINES[1]) // LINES_PER_LEVEL, FIRST_LEVEL)


def first_line_of(level: int) -> int:
    """Return the lines at which a level begins."""
    later = level - FIRST_LEVEL
    return FIRST_LINES[1] + LINES_PER_LEVEL * (later - 1) if later else 0


def lines_of(level: object, rules: Rules) -> int | None:
    """Return the lines at which a level that a user named begins, or raise an InputError."""
    if level is None:
        return None
    if not rules.taps:
        raise InputError("a level is a speed of gravity, so it needs taps")
    return first_line_of(whole_number("level", level, FIRST_LEVEL, LAST_LEVEL))
