"""Which game is played: one immutable value, checked here and passed whole."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from tetris_ne.errors import InputError, brief, one_of, suggest, whole_number
from tetris_ne.files.text import parse_number
from tetris_ne.game.pieces import (
    MAX_PLACEMENTS,
    MIN_HEIGHT,
    MIRROR_IMAGES,
    PIECES,
    PLACEMENT_COUNT,
    ROWS,
)

# A set's name, or the odds of each piece.
Pieces = str | Mapping[str, float]
STANDARD, _BAG = "standard", "bag"
_EVEN = dict.fromkeys(PIECES, 1.0)
PIECE_SETS = {STANDARD: _EVEN, "sz": {"S": 1.0, "Z": 1.0}, _BAG: _EVEN}
_MOST_ODDS = 1e9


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
    preview: int  # how many pieces the player sees coming
    expand: int | None  # with a preview, it looks past only this many of its best first moves

    def __init__(
        self,
        height: int = ROWS,
        pieces: Pieces = STANDARD,
        preview: int = 0,
        expand: int | None = None,
    ) -> None:
        if expand is not None and not preview:
            raise InputError("expand limits a search with a preview, so it needs preview 1")
        object.__setattr__(self, "height", checked_height(height))
        object.__setattr__(self, "pieces", checked_pieces(pieces))
        object.__setattr__(self, "preview", whole_number("preview", preview, 0, 1))
        limit = None if expand is None else whole_number("expand", expand, 1, MAX_PLACEMENTS)
        object.__setattr__(self, "expand", limit)

    @property
    def has_bag(self) -> bool:
        """Whether each run of seven pieces is a shuffle of all seven."""
        return self.pieces == _BAG

    @property
    def odds(self) -> tuple[float, ...]:
        """Of each piece, in the order of PIECES."""
        odds = PIECE_SETS[self.pieces] if isinstance(self.pieces, str) else self.pieces
        return tuple(odds.get(piece, 0.0) for piece in PIECES)

    @property
    def moves_per_piece(self) -> int:
        """About how many times a player scores a piece's placements, to place one."""
        return 1 + self.preview * min(self.expand or MAX_PLACEMENTS, PLACEMENT_COUNT // len(PIECES))

    @property
    def can_recover(self) -> bool:
        """Trouble passes soon where the I piece comes. Without it, damage piles up all game."""
        return self.odds[PIECES.index("I")] > 0

    @property
    def is_only_s_and_z(self) -> bool:
        """Whether both S and Z come and nothing else, so that every game is short."""
        return self._coming == {"S", "Z"}

    @property
    def may_be_endless(self) -> bool:
        """Whether a player may escape the long runs of S and Z that end every standard game."""
        return self.has_bag or bool(self.preview) or not self._coming >= {"S", "Z"}

    @property
    def _coming(self) -> set[str]:
        return {piece for piece, odds in zip(PIECES, self.odds, strict=True) if odds}

    @property
    def is_symmetric(self) -> bool:
        """Whether a board and its mirror image face the same odds."""
        return self.odds == tuple(self.odds[piece] for piece in MIRROR_IMAGES)

    def changed(self, **asked: Any) -> "Rules":
        """With those of the keywords that are not None."""
        for name in set(asked) - set(vars(self)):
            raise InputError(f"unknown rule {brief(name)}. {suggest(name, vars(self))}")
        given = {name: value for name, value in asked.items() if value is not None}
        if given.get("preview") == 0:
            given.setdefault("expand", None)
        return Rules(**vars(self) | given)

    def keywords(self) -> dict[str, Any]:
        """As files hold them, and as `Rules` and `evaluate` take them."""
        return {name: value for name, value in vars(self).items() if value}

    def __str__(self) -> str:
        if isinstance(self.pieces, str):
            pieces = f"{self.pieces} pieces"
        else:
            pieces = "pieces " + " ".join(f"{name}:{odds:g}" for name, odds in self.pieces.items())
        preview = f", preview {self.preview}" * self.preview
        return f"height {self.height}, {pieces}{preview}" + f", expand {self.expand}" * bool(
            self.expand
        )
