"""The robot protocol of netris, whose pieces are steered key by key as they fall."""

import logging
from collections.abc import Iterable, Iterator

from tetris_ne.errors import InputError, brief
from tetris_ne.games.tetris.bots.adviser import (
    FOOTPRINTS,
    Adviser,
    Cells,
    bottom,
    footprint,
    is_free,
    left_edge,
    shifted,
)
from tetris_ne.games.tetris.rules.afterstates import Board, trimmed
from tetris_ne.games.tetris.rules.pieces import ROWS, WIDTH

_OWN_PLAYER = 0
_TURNING_ROWS = 2  # a turn takes no cell further below the piece
_PASSED_KEYS = ("Pause", "ToggleSpy", "Faster", "Redraw")  # all that do not steer
_PIECE_OF = {cells: piece for piece, footprints in enumerate(FOOTPRINTS) for cells in footprints}


def converse(adviser: Adviser, lines: Iterable[str]) -> Iterator[str]:
    """Yield the robot's commands in answer to the game's lines, until `Exit` or their end."""
    adviser.warm_up()
    yield "Version 1"  # the game starts its clock on this
    robot = _Robot(adviser)
    for number, line in enumerate(lines, start=1):
        words = line.split()
        if words[:1] == ["Exit"]:
            return
        try:
            yield from robot.answer(words)
        except InputError as error:
            logging.getLogger("tetris_ne").warning(f"line {number}: {error}; the line is ignored")


class _Robot:
    """A netris player, which turns a piece until it sees the right shape, then moves it.

    So it needs to know nothing of how the game turns its pieces.
    """

    def __init__(self, adviser: Adviser) -> None:
        self._adviser = adviser
        # Bottom row first. A cell of the stack is positive, and one of the falling piece negative.
        self._rows = [[0] * WIDTH for _ in range(ROWS)]
        self._piece_number: int | None = None
        self._turned_from: Cells | None = None  # the shape when it last asked for a turn
        self._has_dropped = False
        self._is_paused = False
        self._has_given_up = False

    def answer(self, words: list[str]) -> list[str]:
        """Take note of a line, and return the commands that it calls for."""
        match words:
            case ["NewPiece", *rest]:
                (self._piece_number,) = _numbers(rest, count=1)
                self._start_steering()
            case ["Pause", *rest]:
                self._is_paused = any(_numbers(rest, count=2))  # by this side, or the other
                self._start_steering()  # the game ignores commands while it is paused
            case ["RowUpdate", *rest]:
                self._update_row(*_numbers(rest, count=2 + WIDTH))
            case ["UserKey", _, key] if key in _PASSED_KEYS:
                return [f"{key} {self._piece_number or 0}"]
            case ["TimeStamp", *_] if self._is_paused or self._has_given_up:
                pass
            case ["TimeStamp", *_] if self._piece_number is not None:
                return [f"{key} {self._piece_number}" for key in self._keys()]
            case ["TimeStamp", *_] if self._stack():
                self._has_given_up = True
                return ["Message tetris-ne cannot play with -F"]
        return []

    def _start_steering(self) -> None:
        self._turned_from = None
        self._has_dropped = False

    def _update_row(self, player: int, y: int, *cells: int) -> None:
        if not 0 <= y < ROWS:
            raise InputError(f"there is no row {y}")
        if player == _OWN_PLAYER:
            self._rows[y] = list(cells)

    def _stack(self) -> Board:
        rows = (sum(1 << x for x, cell in enumerate(row) if cell > 0) for row in self._rows)
        return trimmed(tuple(rows))

    def _falling(self) -> Cells:
        rows = enumerate(self._rows)
        return frozenset((x, y) for y, row in rows for x, cell in enumerate(row) if cell < 0)

    def _keys(self) -> list[str]:
        """Return the keys to press, now that the rows show a whole moment of the game."""
        falling = self._falling()
        if self._has_dropped or not falling:
            return []
        if footprint(falling) not in _PIECE_OF:
            return ["Down"]  # it is still partly above the board
        if _shape(falling) == self._turned_from:
            return []
        goal = self._goal(falling)
        if _shape(goal) != _shape(falling):
            self._turned_from = _shape(falling)
            return ["Rotate"]
        self._has_dropped = True
        shift = left_edge(goal) - left_edge(falling)
        return ["Right" if shift > 0 else "Left"] * abs(shift) + ["Drop"]

    def _goal(self, falling: Cells) -> Cells:
        """Return the footprint of the best placement that the piece can still get to."""
        stack = self._stack()
        ranked = self._adviser.ranked(stack, _PIECE_OF[footprint(falling)])
        return next(goal for goal in ranked if _can_reach(stack, falling, goal))


def _numbers(words: list[str], count: int) -> list[int]:
    try:
        numbers = [int(word) for word in words]
    except ValueError:
        numbers = []
    if len(numbers) != count:
        raise InputError(f"{brief(' '.join(words))} should be whole numbers, {count} in all")
    return numbers


def _shape(cells: Cells) -> Cells:
    return shifted(cells, right=-left_edge(cells), up=-bottom(cells))


def _can_reach(stack: Board, falling: Cells, goal: Cells) -> bool:
    """Tell whether the way to the goal's columns is free, with room for any turn before it."""
    must_turn = _shape(goal) != _shape(falling)
    y = bottom(falling) - _TURNING_ROWS if must_turn else bottom(falling)
    first, last = sorted((left_edge(falling), left_edge(goal)))
    return all(is_free(stack, shifted(_shape(goal), x, y)) for x in range(first, last + 1))
