"""The Tetris Bot Protocol: a line of JSON for each message."""

import json
import logging
from collections.abc import Iterable, Iterator
from typing import Any

from tetris_ne._version import __version__
from tetris_ne.errors import InputError, naming
from tetris_ne.files.documents import parse_json
from tetris_ne.tetris.bots.adviser import Adviser
from tetris_ne.tetris.bots.real_game import RealGame
from tetris_ne.tetris.bots.tbp_messages import (
    read_move,
    read_piece,
    read_start,
    value_of,
    written_move,
)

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
