"""Which game is played: one immutable value, checked here and passed whole."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from tetris_ne.errors import InputError, brief, one_of, whole_number
from tetris_ne.files.text import parse_number
from tetris_ne.game.pieces import MIN_HEIGHT, PIECES, ROWS

# A set's name, or the odds of each piece.
Pieces = str | Mapping[str, float]
STANDARD = "standard"
PIECE_SETS = {STANDARD: dict.fromkeys(PIECES, 1.0), "sz": {"S": 1.0, "Z": 1.0}}
_MOST_ODDS = 1e9
_MIRROR_IMAGES = [PIECES.index(piece) for piece in "IOTSZLJ"]


def checked_height(height: object) -> int:
    return whole_number("height", height, MIN_HEIGHT, ROWS)


def checked_piece(name: object) -> str:
    piece = str(name).strip().upper()
    if piece not in PIECES:
        raise InputError(f"unknown piece {brief(name)}. Choose from: {', '.join(PIECES)}.")
    return piece


def checked_pieces(pieces: object) -> str | dict[str, float]:
    if not isinstance(pieces, Mapping):
        return one_of("piece set", pieces, PIECE_SETS)
    odds: dict[str, float] = {}
    for name, given in pieces.items():
        piece, number = (
            checked_piece(name),
            parse_number(given) if isinstance(given, str) else given,
        )
        if piece in odds:
            raise InputError(f"the piece {piece} is repeated")
        is_number = isinstance(number, Real) and not isinstance(number, bool)
        if not (is_number and 0 <= float(number) <= _MOST_ODDS):
            raise InputError(f"the odds of {piece} must be from 0 to 1e9, not {brief(given)}")
        odds[piece] = float(number)
    if not any(odds.values()):
        raise InputError("at least one piece needs odds above 0")
    return odds


@dataclass(frozen=True, init=False)
class Rules:
    height: int  # the game ends when a piece would rest above it
    pieces: str | dict[str, float]

    def __init__(self, height: int = ROWS, pieces: Pieces = STANDARD) -> None:
        object.__setattr__(self, "height", checked_height(height))
        object.__setattr__(self, "pieces", checked_pieces(pieces))

    @property
    def odds(self) -> tuple[float, ...]:
        """Of each piece, in the order of PIECES."""
        odds = PIECE_SETS[self.pieces] if isinstance(self.pieces, str) else self.pieces
        return tuple(odds.get(piece, 0.0) for piece in PIECES)

    @property
    def is_symmetric(self) -> bool:
        """Whether a board and its mirror image face the same odds."""
        return self.odds == tuple(self.odds[piece] for piece in _MIRROR_IMAGES)

    def changed(self, **asked: Any) -> "Rules":
        """With those of the keywords that are not None."""
        given = {name: value for name, value in asked.items() if value is not None}
        return Rules(**self.keywords() | given)

    def keywords(self) -> dict[str, Any]:
        """As files hold them, and as `Rules` and `evaluate` take them."""
        return dict(vars(self))

    def __str__(self) -> str:
        if isinstance(self.pieces, str):
            return f"height {self.height}, {self.pieces} pieces"
        odds = " ".join(f"{piece}:{odds:g}" for piece, odds in self.pieces.items())
        return f"height {self.height}, pieces {odds}"
