"""The parts of the Tetris Bot Protocol's messages, read and written."""

from typing import Any

from tetris_ne.errors import InputError, brief, of_type, one_of, whole_number
from tetris_ne.tetris.bots.real_game import RealGame
from tetris_ne.tetris.bots.srs import BOARD_ROWS, ORIENTATIONS, Location
from tetris_ne.tetris.game.batch import trimmed
from tetris_ne.tetris.game.pieces import NO_PIECE, PIECES, WIDTH
from tetris_ne.tetris.game.rules import checked_piece


def value_of(key: str, message: object) -> Any:
    """Return the value of a key that a message or a part of one must have."""
    if not isinstance(message, dict) or key not in message:
        raise InputError(f"the key '{key}' is missing from {brief(message)}")
    return message[key]


def read_piece(letter: object) -> int:
    """Return the number of a piece in PIECES."""
    return PIECES.index(checked_piece(letter))


def read_start(message: dict[str, Any]) -> RealGame:
    """Return the game that a `start` message describes."""
    queue = value_of("queue", message)
    of_type("queue", queue, list, "a list of pieces")
    rows = value_of("board", message)
    if not isinstance(rows, list) or len(rows) > BOARD_ROWS:
        raise InputError(f"board must be a list of {BOARD_ROWS} rows")
    board = trimmed(tuple(_read_row(row, y) for y, row in enumerate(rows)))
    held = NO_PIECE if message.get("hold") is None else read_piece(message["hold"])
    return RealGame(board, [read_piece(letter) for letter in queue], held)


def _read_row(cells: object, y: int) -> int:
    if not isinstance(cells, list) or len(cells) != WIDTH:
        raise InputError(f"board row {y} must have {WIDTH} cells, and is {brief(cells)}")
    for cell in cells:
        of_type(f"a cell of board row {y}", cell, str | None, "null or a letter")
    return sum(1 << x for x, cell in enumerate(cells) if cell)


def read_move(move: object) -> Location:
    """Return where a move puts its piece. How it got there does not matter."""
    location = value_of("location", move)
    orientation = one_of("orientation", value_of("orientation", location), ORIENTATIONS)
    return Location(
        piece=read_piece(value_of("type", location)),
        turns=ORIENTATIONS.index(orientation),
        x=whole_number("x", value_of("x", location), 0, WIDTH - 1),
        y=whole_number("y", value_of("y", location), 0, BOARD_ROWS - 1),
    )


def written_move(place: Location) -> dict[str, Any]:
    """Return a hard drop as a move of a `suggestion`."""
    location = {
        "type": PIECES[place.piece],
        "orientation": ORIENTATIONS[place.turns],
        "x": place.x,
        "y": place.y,
    }
    return {"location": location, "spin": "none"}
