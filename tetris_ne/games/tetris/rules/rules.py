"""Which game is played: one immutable value, checked here and passed whole.

A rule is declared once, as a field of `Rules`. The commands' options, the keys of a config, the
keywords of the API and the options of the environments are all made from `DECLARATIONS`.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any, ClassVar

from tetris_ne import game
from tetris_ne.errors import InputError, brief, one_of, suggest, true_or_false, whole_number
from tetris_ne.game import LOOKAHEAD, Declaration, Limit
from tetris_ne.games.tetris.rules.baselines import PUBLISHED_LINES
from tetris_ne.games.tetris.rules.dealers import PIECE_SETS, Dealer, independent
from tetris_ne.games.tetris.rules.pieces import (
    FULL_ROW,
    MAX_PLACEMENTS,
    MIN_HEIGHT,
    MIN_WIDTH,
    MOST_TUCKS,
    PIECE_CELLS,
    PIECE_COUNT,
    PIECES,
    PLACEMENT_COUNT,
    ROWS,
    WIDTH,
)
from tetris_ne.games.tetris.rules.scorings import (
    NO_OTHER_POINTS,
    NONE,
    SCORINGS,
    Scoring,
    checked_scoring,
    scoring_of,
)
from tetris_ne.support.text import as_number, parse_number
from tetris_ne.support.words import listed

# A set's name, or the odds of each piece.
Pieces = str | Mapping[str, float]
_MOST_ODDS = 1e9
_HIGHEST_LINE_LIMIT = 1_000_000
_DIGITS_OF_A_CHANCE = 12  # past which two ways to write the same odds may round apart
TAPS = (10, 12, 15, 20, 24, 30)
_TAPS_IN_WORDS = f"{', '.join(map(str, TAPS))} or {NONE}"
# The rules that `taps` brings with it.
_OF_THE_NES = {"width": WIDTH, "height": ROWS, "pieces": "nes", "scoring": "nes", "hold": False}
_LINE_LIMIT_OF_THE_NES = 430
# Files and messages name these rules even where they have their defaults.
_ALWAYS_NAMED = ("height", "pieces")


def checked_piece(name: object) -> str:
    """Return a piece's letter, or raise an InputError."""
    piece = str(name).strip().upper()
    if piece not in PIECES:
        raise InputError(f"unknown piece {brief(name)}. Choose from: {', '.join(PIECES)}.")
    return piece


def _checked_pieces(_: str, pieces: object) -> str | dict[str, float]:
    if not isinstance(pieces, Mapping):
        return one_of("piece set", pieces, PIECE_SETS)
    odds: dict[str, float] = {}
    for name, given in pieces.items():
        piece = checked_piece(name)
        if piece in odds:
            raise InputError(f"the piece {piece} is repeated")
        odds[piece] = _checked_odds(piece, given)
    if not any(odds.values()):
        raise InputError("at least one piece needs odds above 0")
    return odds


def _checked_odds(piece: str, given: object) -> float:
    try:
        number: Any = parse_number(given) if isinstance(given, str) else given
    except ValueError as error:
        raise InputError(f"the odds of {piece}: {error}") from None
    is_number = isinstance(number, Real) and not isinstance(number, bool)
    if not (is_number and 0 <= number <= _MOST_ODDS):
        raise InputError(f"the odds of {piece} must be from 0 to 1e9, not {brief(given)}")
    return float(number)


def _checked_taps(name: str, given: Any) -> int | None:
    if str(given).strip().lower() == NONE:
        return None
    if as_number(given) not in TAPS:
        raise InputError(f"{name} must be {_TAPS_IN_WORDS}, not {brief(given)}")
    return int(as_number(given))


def _declared(declaration: Declaration, kw_only: bool = False) -> Any:
    metadata = {"declaration": declaration}
    return field(default=declaration.default, kw_only=kw_only, metadata=metadata)


def _whole_rule(
    default: int | None, *, low: int, high: int, metavar: str, help: str, kw_only: bool = False
) -> Any:
    """Declare a rule that is a whole number in a range. With no default, it may also be none."""

    def check(name: str, value: Any) -> int | None:
        if default is None and str(value).strip().lower() == NONE:
            return None
        return whole_number(name, as_number(value) if default is None else value, low, high)

    choices = f"{low} to {high:,}" + (f", or {NONE}" if default is None else "")
    declaration = Declaration(default, int, check, metavar, f"{help} ({choices}).")
    return _declared(declaration, kw_only)


@dataclass(frozen=True, eq=False)
class Rules(game.Rules):
    """A game of Tetris. Two that mean the same are equal, however their pieces were written.

    Each field is checked as it is declared, and raises an InputError.
    """

    game: ClassVar[str] = "tetris"
    turn_noun: ClassVar[str] = "piece"

    width: int = _whole_rule(
        WIDTH, low=MIN_WIDTH, high=WIDTH, metavar="W", help="The columns of the board", kw_only=True
    )
    height: int = _whole_rule(
        ROWS, low=MIN_HEIGHT, high=ROWS, metavar="H", help="The rows of the board"
    )
    pieces: Pieces = _declared(
        Declaration(
            "standard", str, _checked_pieces, "P", help=f"The set: {', '.join(PIECE_SETS)}."
        )
    )
    preview: int = _whole_rule(
        0, low=0, high=1, metavar="N", help="How many pieces the player sees coming"
    )
    expand: int | None = _whole_rule(
        None,
        low=1,
        high=MAX_PLACEMENTS,
        metavar="K",
        help="With a preview, look past only the K best moves",
    )
    hold: bool = _declared(
        Declaration(False, bool, true_or_false, "", help="Let the player set a piece aside.")
    )
    scoring: str | list[float] | None = _declared(
        Declaration(
            None,
            str,
            checked_scoring,
            "S",
            help=f"Play for points: {', '.join(SCORINGS)}, or four numbers such as 10,40,90,160.",
        )
    )
    line_limit: int | None = _whole_rule(
        None,
        low=1,
        high=_HIGHEST_LINE_LIMIT,
        metavar="N",
        help="End a game at N lines. A scoring has a usual limit",
    )
    taps: int | None = _declared(
        Declaration(
            None,
            int,
            _checked_taps,
            "N",
            help=f"Play real NES Tetris, with gravity and N taps a second: {_TAPS_IN_WORDS}.",
            brings=_OF_THE_NES,
        )
    )
    lookahead: int = _declared(LOOKAHEAD)

    def __post_init__(self) -> None:
        for name, declaration in DECLARATIONS.items():
            object.__setattr__(self, name, declaration.check(name, getattr(self, name)))
        if self.expand and not self.preview:
            raise InputError("expand limits a search with a preview, so it needs preview 1")
        if self.lookahead and self.preview:
            raise InputError("lookahead is for a piece that is not known, so it needs preview 0")
        wrong = [name for name, needed in _OF_THE_NES.items() if getattr(self, name) != needed]
        if self.taps and wrong:
            needs = listed([f"{name} must be {str(_OF_THE_NES[name]).lower()}" for name in wrong])
            raise InputError(
                f"taps is the NES's own game, so {needs}. For another game, give taps {NONE}"
            )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Rules):
            return False
        return vars(self) == vars(other) or self.meaning == other.meaning  # the first is quicker

    def __hash__(self) -> int:
        return hash((self.width, self.height, self.preview, self.hold))  # `meaning` takes longer

    @property
    def meaning(self) -> str:
        """Return a text that is the same for the same game, and that a file may hold as its key."""
        odds = self.odds
        chances = [f"{each / sum(odds):.{_DIGITS_OF_A_CHANCE}g}" for each in odds]
        pieces = chances if self.has_independent_pieces else self.pieces
        return json.dumps(self._spelled_out() | {"pieces": pieces}, sort_keys=True)

    def changed(self, /, **asked: Any) -> "Rules":
        """Return these rules, with those of the keywords that are not None."""
        for name in asked:
            if name not in DECLARATIONS:
                raise InputError(f"unknown rule {brief(name)}. {suggest(name, DECLARATIONS)}")
        given = {name: value for name, value in asked.items() if value is not None}
        if given.get("preview") == 0:
            given.setdefault("expand", None)
        if _checked_taps("taps", given.get("taps")):
            given = _OF_THE_NES | given
        return replace(self, **given) if given else self

    def keywords(self) -> dict[str, Any]:
        """Return the rules as files hold them, and as `Rules` and `evaluate` take them."""
        return {
            name: value
            for name, value in vars(self).items()
            if name in _ALWAYS_NAMED or value != DECLARATIONS[name].default
        }

    def _spelled_out(self) -> dict[str, Any]:
        """Return the keywords, with the line limit also where it is a scoring's usual one."""
        return self.keywords() | ({"line_limit": self.last_line} if self.last_line else {})

    def __str__(self) -> str:
        return ", ".join(self._in_words(name, value) for name, value in self._spelled_out().items())

    def _in_words(self, name: str, value: Any) -> str:
        if value is True:
            return name
        if isinstance(value, str):
            return f"{value} {name}"
        if isinstance(value, list):
            return f"{name} {'/'.join(map(str, value))}"
        if isinstance(value, dict):
            return f"{name} " + " ".join(f"{piece}:{odds:g}" for piece, odds in value.items())
        return f"{name.replace('_', ' ')} {value}"

    @property
    def bare(self) -> "Rules":
        """Return the game of the same board, pieces and gravity, with no other rule."""
        plain = Rules(width=self.width, height=self.height, pieces=self.pieces)
        return plain.changed(taps=self.taps)

    @property
    def unit(self) -> str:
        """Return what a game's score counts."""
        return "points" if self.scoring else "lines"

    @property
    def caveat(self) -> str:
        """Return what must be said wherever a score is quoted, if anything."""
        return NO_OTHER_POINTS if self.scoring else ""

    @property
    def payoff(self) -> Scoring:
        """Return what its clears are worth. Without a scoring, a line is worth one point."""
        return scoring_of(self.scoring)

    @property
    def last_line(self) -> int | None:
        """Return the lines at which a game is finished: the limit, or its scoring's usual one."""
        usual = _LINE_LIMIT_OF_THE_NES if self.taps else self.payoff.usual_line_limit
        return self.line_limit or usual

    @property
    def limit(self) -> Limit | None:
        """Return what a game can score, if it has a line limit."""
        if not self.last_line:
            return None
        goal = math.inf if self.scoring else self.last_line
        return Limit(*self.payoff.most_points(self.last_line), goal)

    @property
    def published(self) -> Mapping[str, float]:
        """Return the published means, which are all of the standard game."""
        return PUBLISHED_LINES.get(self.height, {}) if self == Rules(self.height) else {}

    @property
    def has_an_estimate(self) -> bool:
        """Tell whether splitting can estimate its mean, as it can without a line limit."""
        return not self.last_line

    @property
    def size_in_words(self) -> str:
        """Return the height, after the width if the board is narrow."""
        height = f"height {self.height}"
        return height if self.width == WIDTH else f"width {self.width}, {height}"

    @property
    def full_row(self) -> int:
        """Return the bits of a row that clears."""
        return (1 << self.width) - 1

    @property
    def walls(self) -> int:
        """Return the bits of the columns from `width` on, which a network sees as filled."""
        return FULL_ROW ^ self.full_row

    @property
    def pieces_per_line(self) -> float:
        """Return how many pieces have as many cells as a line."""
        return self.width / PIECE_CELLS

    @property
    def dealer(self) -> Dealer:
        """Return what deals its pieces."""
        if isinstance(self.pieces, str):
            return PIECE_SETS[self.pieces]
        return independent(tuple(self.pieces.get(piece, 0.0) for piece in PIECES))

    @property
    def has_independent_pieces(self) -> bool:
        """Tell whether the odds of a piece are the same whatever came before it."""
        return self.dealer.states == 1

    @property
    def odds(self) -> tuple[float, ...]:
        """Return the odds of a game's first piece, in the order of PIECES."""
        return tuple(self.dealer.odds[0])

    @property
    def choice_count(self) -> int:
        """Return how many choices a turn has at most: the placements, and with a hold the swap."""
        return MAX_PLACEMENTS + (MOST_TUCKS if self.taps else self.hold)

    @property
    def moves_per_piece(self) -> int:
        """Return about how many times a player scores a piece's placements, to place one."""
        pieces_at_hand = 2 if self.hold else 1
        expanded = min(self.looked_past, PLACEMENT_COUNT // PIECE_COUNT)
        replies = PIECE_COUNT if self.lookahead else pieces_at_hand
        return pieces_at_hand * (1 + expanded * replies)

    @property
    def looked_past(self) -> int:
        """Return how many moves of a piece the player looks past: with a preview, or without."""
        return (self.expand or self.choice_count) if self.preview else self.lookahead

    @property
    def can_recover(self) -> bool:
        """Tell whether trouble passes soon, as it does where the I piece comes."""
        return "I" in self._coming

    @property
    def is_only_s_and_z(self) -> bool:
        """Tell whether both S and Z come and nothing else, so that a plain game is short."""
        return self._coming == {"S", "Z"}

    @property
    def may_be_endless(self) -> bool:
        """Tell whether a player may escape the long runs of S and Z that end standard games."""
        if self.last_line:
            return False
        has_help = self.pieces == "bag" or bool(self.preview) or self.hold
        return has_help or not self._coming >= {"S", "Z"}

    @property
    def is_symmetric(self) -> bool:
        """Tell whether a player fares alike on a board and on its mirror image.

        One that plays for points does not, since it keeps its well on one side.
        """
        return self.dealer.images is not None and not self.scoring

    @property
    def _coming(self) -> set[str]:
        return {piece for piece, odds in zip(PIECES, self.odds, strict=True) if odds}


DECLARATIONS: dict[str, Declaration] = {
    rule.name: rule.metadata["declaration"] for rule in fields(Rules)
}
Rules.declarations = DECLARATIONS
