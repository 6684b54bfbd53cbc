"""Pieces as the Super Rotation System names them, and the hard drops that a player can reach."""

import functools
from dataclasses import dataclass, replace

from tetris_ne.tetris.bots.playfield import Cells, fall, is_free, shifted
from tetris_ne.tetris.game.batch import Board
from tetris_ne.tetris.game.pieces import PIECES

BOARD_ROWS = 40
ORIENTATIONS = ("north", "east", "south", "west")  # each a quarter turn clockwise from the last
_NORTH = {
    "I": ((-1, 0), (0, 0), (1, 0), (2, 0)),
    "O": ((0, 0), (1, 0), (0, 1), (1, 1)),
    "T": ((-1, 0), (0, 0), (1, 0), (0, 1)),
    "Z": ((-1, 1), (0, 1), (0, 0), (1, 0)),
    "S": ((-1, 0), (0, 0), (0, 1), (1, 1)),
    "J": ((-1, 0), (0, 0), (1, 0), (-1, 1)),
    "L": ((-1, 0), (0, 0), (1, 0), (1, 1)),
}
# I and O turn about a corner of their centre cell, which so moves. These are its places by
# orientation.
_CENTRES = {"I": ((0, 0), (1, 0), (1, -1), (0, -1)), "O": ((0, 0), (0, 1), (1, 1), (1, 0))}
_FIXED_CENTRE = ((0, 0),) * len(ORIENTATIONS)
_SPAWN_COLUMN = 4
_SPAWN_ROWS = (19, 20)  # the second if the first is blocked
REACH = 2  # no cell is further from its piece's centre


@dataclass(frozen=True)
class Location:
    """A piece by its number, its quarter turns from north, and the place of its centre."""

    piece: int
    turns: int
    x: int
    y: int

    @functools.cached_property
    def cells(self) -> Cells:
        """Return the cells that the piece covers."""
        around = frozenset(_NORTH[PIECES[self.piece]])
        for _ in range(self.turns):
            around = frozenset((y, -x) for x, y in around)
        return shifted(around, self.x, self.y)

    def turned(self, clockwise: int) -> "Location":
        """Return the piece after some quarter turns, with no kick."""
        turns = (self.turns + clockwise) % len(ORIENTATIONS)
        centres = _CENTRES.get(PIECES[self.piece], _FIXED_CENTRE)
        old_x, old_y = centres[self.turns]
        new_x, new_y = centres[turns]
        return Location(self.piece, turns, self.x + new_x - old_x, self.y + new_y - old_y)


def hard_drops(board: Board, piece: int) -> list[Location]:
    """Return where a piece can be dropped.

    These are the places that a piece reaches from its spawn and that are open to the sky. Games
    differ on a stack so high that there is none, and so either kind is then given.
    """
    spawns = (Location(piece, 0, _SPAWN_COLUMN, y) for y in _SPAWN_ROWS)
    spawn = next((each for each in spawns if is_free(board, each.cells)), None)
    from_spawn = _drops_from(board, spawn) if spawn else {}
    from_sky = _drops_from(board, Location(piece, 0, _SPAWN_COLUMN, len(board) + 2 * REACH))
    both = {cells: place for cells, place in from_spawn.items() if cells in from_sky}
    return list((both or from_spawn | from_sky).values())


def _drops_from(board: Board, start: Location) -> dict[Cells, Location]:
    """Return where a piece lands after any shifts and turns from `start`, by its cells there."""
    reached = [start]
    seen = {start}
    for place in reached:  # which grows meanwhile
        for step in _steps_from(place):
            if step not in seen and is_free(board, step.cells):
                seen.add(step)
                reached.append(step)
    drops: dict[Cells, Location] = {}
    for place in reached:
        landed = replace(place, y=place.y - fall(board, place.cells))
        if all(y < BOARD_ROWS for _, y in landed.cells):
            drops.setdefault(landed.cells, landed)
    return drops


@functools.cache
def _steps_from(place: Location) -> tuple[Location, ...]:
    """Return where one shift or turn takes a piece, whatever is in the way."""
    shifts = replace(place, x=place.x - 1), replace(place, x=place.x + 1)
    return *shifts, place.turned(1), place.turned(-1)
