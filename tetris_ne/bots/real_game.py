"""A front end's game with a queue and a hold, as far as the bot has been told of it."""

from dataclasses import dataclass

from tetris_ne.bots.adviser import Adviser
from tetris_ne.bots.playfield import after_placing, fall, footprint, is_free
from tetris_ne.bots.srs import Location, hard_drops
from tetris_ne.errors import InputError
from tetris_ne.game.batch import Board
from tetris_ne.game.pieces import NO_PIECE, PIECES


@dataclass
class RealGame:
    """A board of up to 40 rows, the pieces from the present one on, and the held one."""

    board: Board
    queue: list[int]
    held: int

    def play(self, place: Location) -> None:
        """Follow a move and the swap that its piece implies, or raise and change nothing."""
        if not self.queue or place.piece not in (self.queue[0], self._in_exchange):
            raise InputError(
                f"{PIECES[place.piece]} is not the present piece, nor one a hold gives"
            )
        if not is_free(self.board, place.cells):
            raise InputError("the piece would overlap a wall or the stack")
        if fall(self.board, place.cells):
            raise InputError("the piece would rest on nothing")
        self.board = after_placing(self.board, place.cells)
        present = self.queue.pop(0)
        if place.piece != present:
            if self.held == NO_PIECE:
                self.queue.pop(0)
            self.held = present

    def suggestions(self, adviser: Adviser) -> list[Location]:
        """Return the hard drops of the present piece and of the one a hold gives, best first."""
        ranked = adviser.ranked(self.board, self.queue[0], self._known, self.held)
        ranks = {cells: rank for rank, cells in enumerate(ranked)}
        pieces = {self.queue[0], self._in_exchange} - {NO_PIECE}
        drops = [place for piece in pieces for place in hard_drops(self.board, piece)]
        return sorted(drops, key=lambda place: ranks[footprint(place.cells)])

    @property
    def _known(self) -> int:
        return self.queue[1] if len(self.queue) > 1 else NO_PIECE

    @property
    def _in_exchange(self) -> int:
        return self._known if self.held == NO_PIECE else self.held
