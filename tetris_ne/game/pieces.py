"""The seven pieces, their rotations and their placements."""

from dataclasses import dataclass

import numpy as np

WIDTH = 10
ROWS = 20
MIN_HEIGHT = 4
FULL_ROW = (1 << WIDTH) - 1
MAX_PLACEMENTS = 34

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
PIECES = tuple(_PICTURES)


@dataclass(frozen=True)
class Shape:
    """One rotation of a piece."""

    rows: tuple[int, ...]  # bottom first; bit x is column x
    bottoms: tuple[int, ...]  # the lowest cell of each column
    tops: tuple[int, ...]  # the highest


@dataclass(frozen=True)
class Placement:
    rotation: int
    column: int
    shape: Shape


def _shape(picture: str, rotation: int) -> Shape:
    top_first = np.array([[cell == "X" for cell in row] for row in picture.split("/")])
    cells = np.rot90(top_first, rotation)[::-1]
    return Shape(
        rows=tuple(sum(1 << int(x) for x in np.flatnonzero(row)) for row in cells),
        bottoms=tuple(int(np.flatnonzero(column)[0]) for column in cells.T),
        tops=tuple(int(np.flatnonzero(column)[-1]) for column in cells.T),
    )


SHAPES = tuple(
    tuple(_shape(picture, rotation) for rotation in range(rotations))
    for picture, rotations in _PICTURES.values()
)
PLACEMENTS = tuple(
    tuple(
        Placement(rotation, column, shape)
        for rotation, shape in enumerate(shapes)
        for column in range(WIDTH - len(shape.bottoms) + 1)
    )
    for shapes in SHAPES
)
