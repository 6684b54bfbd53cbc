"""A front end's game with a queue and a hold, as far as the bot has been told of it."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.errors import InputError
from tetris_ne.tetris.bots.adviser import Adviser
from tetris_ne.tetris.bots.playfield import Cells, fall, footprint, is_free
from tetris_ne.tetris.bots.srs import BOARD_ROWS, REACH, Location, hard_drops
from tetris_ne.tetris.game import turn
from tetris_ne.tetris.game.batch import Board, trimmed
from tetris_ne.tetris.game.games import game_record
from tetris_ne.tetris.game.memory import blank_records
from tetris_ne.tetris.game.pieces import NO_PIECE, PIECES
from tetris_ne.tetris.game.rules import Rules

_ROWS = BOARD_ROWS + REACH
_GAME = game_record(_ROWS)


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
