"""A front end's game: pieces as the Super Rotation System names them, a queue and a hold."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from tetris_ne.errors import InputError
from tetris_ne.games.tetris.bots.adviser import Adviser, Cells, fall, footprint, is_free, shifted
from tetris_ne.games.tetris.rules import turn
from tetris_ne.games.tetris.rules.afterstates import Board, trimmed
from tetris_ne.games.tetris.rules.pieces import NO_PIECE, PIECES
from tetris_ne.games.tetris.rules.records import blank_records, game_record
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array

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
_ROWS = BOARD_ROWS + REACH
_GAME = game_record(_ROWS)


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


@dataclass
class RealGame:
    """A board of up to 40 rows, the pieces from the present one on, and the held one."""

    board: Board
    queue: list[int]
    held: int

    def play(self, place: Location) -> None:
        """Follow a move and the swap that its piece implies, or raise and change nothing."""
        if not self.queue or place.piece not in self._playable():
            raise InputError(
                f"{PIECES[place.piece]} is not the present piece, nor one a hold gives"
            )
        if not is_free(self.board, place.cells):
            raise InputError("the piece would overlap a wall or the stack")
        if fall(self.board, place.cells):
            raise InputError("the piece would rest on nothing")
        games = self._as_games()
        if place.piece != self.queue[0]:
            games = turn.after_swapping(games)
        (game,) = turn.after_locking(games, _as_rows(place.cells), Rules())
        has_filled_the_hold = self.held == NO_PIECE and game["held"] != NO_PIECE
        del self.queue[: 2 if has_filled_the_hold else 1]
        self.held = int(game["held"])
        self.board = trimmed(tuple(game["rows"].tolist()))

    def suggestions(self, adviser: Adviser) -> list[Location]:
        """Return the hard drops of the present piece and of the one a hold gives, best first."""
        ranked = adviser.ranked(self.board, self.queue[0], self._known, self.held)
        ranks = {cells: rank for rank, cells in enumerate(ranked)}
        drops = [place for piece in self._playable() for place in hard_drops(self.board, piece)]
        return sorted(drops, key=lambda place: ranks[footprint(place.cells)])

    @property
    def _known(self) -> int:
        return self.queue[1] if len(self.queue) > 1 else NO_PIECE

    def _playable(self) -> set[int]:
        """Return the present piece, and the one that a swap would give if that is known."""
        (other,) = turn.pieces_in_exchange(self._as_games()).tolist()
        return {self.queue[0], other} - {NO_PIECE}

    def _as_games(self) -> Array:
        games = blank_records(1, _GAME)
        games["rows"][0, : len(self.board)] = self.board
        games["piece"] = self.queue[0]
        games["next"] = self._known
        games["held"] = self.held
        return games


def _as_rows(cells: Cells) -> Array:
    """Return a board, [1, row], with nothing but the cells."""
    rows = np.zeros((1, _ROWS), np.uint16)
    for x, y in cells:
        rows[0, y] |= 1 << x
    return rows
