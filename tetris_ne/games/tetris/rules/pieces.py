"""The seven pieces, their rotations and their placements."""

import itertools
from dataclasses import dataclass

WIDTH = 10
ROWS = 20
MIN_WIDTH = 4
MIN_HEIGHT = 4
PIECE_CELLS = 4
FULL_ROW = (1 << WIDTH) - 1
UNTOUCHED = 99  # a bottom so high that its column never stops a piece
MAX_PLACEMENTS = 34
MOST_TUCKS = 94  # under gravity. Their slots follow those of the straight drops
SCORED_TUCKS = 8  # of each piece, for a critic. A board in play seldom has more
FLAT_HEIGHT = 2  # every piece has a rotation that is no taller
NO_PIECE = -1
NO_MOVE = -1  # in place of a slot, where every placement is fatal
SWAP = MAX_PLACEMENTS  # the choice that follows the placements, where there is a hold
# Rotation 0, top row first, and the number of distinct rotations.
_PICTURES = {
    "I": ("X/X/X/X", 2),
    "O": ("XX/XX", 1),
    "T": ("X./XX/X.", 4),
    "Z": (".X/XX/X.", 2),
    "S": ("X./XX/.X", 2),
    "J": ("X../XXX", 4),
    "L": ("XXX/X..", 4),
}
# How each rotation looks. Its number would be taken for a coordinate.
_LOOKS = {
    "I": ("upright", "flat"),
    "O": ("square",),
    "T": ("pointing right", "pointing up", "pointing left", "pointing down"),
    "Z": ("upright", "flat"),
    "S": ("upright", "flat"),
    "J": ("hook up", "hook left", "hook down", "hook right"),
    "L": ("hook down", "hook right", "hook up", "hook left"),
}
PIECES = tuple(_PICTURES)
PIECE_COUNT = len(PIECES)
MIRROR_IMAGES = [PIECES.index(piece) for piece in "IOTSZLJ"]


@dataclass(frozen=True)
class Shape:
    """One rotation of a piece."""

    rows: tuple[int, ...]  # bottom first; bit x is column x
    bottoms: tuple[int, ...]  # the lowest cell of each column
    tops: tuple[int, ...]  # the highest


@dataclass(frozen=True)
class Placement:
    """A rotation of a piece, and the column of its left edge."""

    rotation: int
    column: int
    shape: Shape

    @property
    def least_width(self) -> int:
        """Return the width of the narrowest board that has this placement."""
        return self.column + len(self.shape.bottoms)


def _shape(picture: str, rotation: int) -> Shape:
    top_first = picture.split("/")
    for _ in range(rotation):
        top_first = ["".join(column) for column in zip(*top_first, strict=True)][::-1]
    rows = top_first[::-1]
    columns = ["".join(column) for column in zip(*rows, strict=True)]
    return Shape(
        rows=tuple(sum(1 << x for x, cell in enumerate(row) if cell == "X") for row in rows),
        bottoms=tuple(column.index("X") for column in columns),
        tops=tuple(column.rindex("X") for column in columns),
    )


SHAPES = tuple(
    tuple(_shape(picture, rotation) for rotation in range(rotations))
    for picture, rotations in _PICTURES.values()
)
# A placement keeps its place here, its *slot*, at every width.
PLACEMENTS = tuple(
    tuple(
        Placement(rotation, column, shape)
        for rotation, shape in enumerate(shapes)
        for column in range(WIDTH - len(shape.bottoms) + 1)
    )
    for shapes in SHAPES
)
# Where each piece starts in the list of all placements, and where the last ends.
FIRST_PLACEMENTS = tuple(itertools.accumulate(map(len, PLACEMENTS), initial=0))
PLACEMENT_COUNT = FIRST_PLACEMENTS[-1]


def placement_in_words(piece: int, placement: Placement) -> str:
    """Return a placement as in "T pointing up, in columns 3 to 5"."""
    letter = PIECES[piece]
    name = letter if letter == "O" else f"{letter} {_LOOKS[letter][placement.rotation]}"
    first = placement.column
    last = placement.least_width - 1
    return (
        f"{name}, in column {first}" if first == last else f"{name}, in columns {first} to {last}"
    )
