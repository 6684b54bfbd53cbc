"""The Tetris Bot Protocol: a line of JSON for each message."""

import json
import logging
from collections.abc import Iterable, Iterator
from typing import Any

from tetris_ne._version import __version__
from tetris_ne.errors import InputError, brief, naming, of_type, one_of, whole_number
from tetris_ne.games.tetris.bots.adviser import Adviser
from tetris_ne.games.tetris.bots.real_game import BOARD_ROWS, ORIENTATIONS, Location, RealGame
from tetris_ne.games.tetris.rules.afterstates import trimmed
from tetris_ne.games.tetris.rules.pieces import NO_PIECE, PIECES, WIDTH
from tetris_ne.games.tetris.rules.rules import checked_piece
from tetris_ne.support.documents import parse_json

_INFO = {
    "type": "info",
    "name": "tetris-ne",
    "version": __version__,
    "author": "The tetris-ne developers",
    "features": [],
}


def converse(adviser: Adviser, lines: Iterable[str]) -> Iterator[str]:
    """Yield the bot's lines in answer to the front end's, until `quit` or their end."""
    yield json.dumps(_INFO)
    adviser.warm_up()
    bot = _Bot(adviser)
    for number, line in enumerate(lines, start=1):
        if not line.strip():
            continue
        try:
            message = parse_json(line.strip(), f"line {number}")
            with naming(f"line {number}"):
                kind = value_of("type", message)
                if kind == "quit":
                    return
                reply = bot.answer(kind, message)
        except InputError as error:
            logging.getLogger("tetris_ne").warning(f"{error}; the line is ignored")
        else:
            if reply:
                yield json.dumps(reply)


class _Bot:
    """The bot's side of a front end's games."""

    def __init__(self, adviser: Adviser) -> None:
        self._adviser = adviser
        self._game: RealGame | None = None

    def answer(self, kind: object, message: dict[str, Any]) -> dict[str, Any] | None:
        """Act on a message, and return the reply if it calls for one."""
        match kind:
            case "rules":
                return {"type": "ready"}
            case "start":
                self._game = None  # the game before is over, even if this one is refused
                self._game = read_start(message)
            case "stop":
                self._game = None
            case "new_piece":
                self._running_game().queue.append(read_piece(value_of("piece", message)))
            case "play":
                self._running_game().play(read_move(value_of("move", message)))
            case "suggest":
                return {"type": "suggestion", "moves": self._moves()}
        return None

    def _running_game(self) -> RealGame:
        if self._game is None:
            raise InputError("no game has been started")
        return self._game

    def _moves(self) -> list[dict[str, Any]]:
        if self._game is None or not self._game.queue:
            # The front end is waiting, so even this gets a reply.
            logging.getLogger("tetris_ne").warning("there is no piece to suggest a move for")
            return []
        return [written_move(place) for place in self._game.suggestions(self._adviser)]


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
