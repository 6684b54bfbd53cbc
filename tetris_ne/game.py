"""The rules of any game, and the games by name. `games/base.py` says what else a game supplies.

Importing this loads neither NumPy nor a game, so that `--help` is quick.
"""

import functools
import importlib
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, Self

from tetris_ne.errors import InputError, one_of, whole_number

if TYPE_CHECKING:
    from tetris_ne.games.base import Game

# The key that names a game, among the rules and at the top of a config.
GAME = "game"
# Each game's package under `games/`.
GAMES = {"tetris": "tetris", "2048": "twenty48"}
# The game of whatever names none.
DEFAULT_GAME = next(iter(GAMES))
_MOST_LOOKED_PAST = 34
GAME_HELP = f"The game of a player that does not say: {' or '.join(GAMES)}."


@dataclass(frozen=True)
class Declaration:
    """All that the options, configs, API and environments know of a rule."""

    default: Any
    typed_as: type  # on the command line
    check: Callable[[str, Any], Any]  # from the rule's name and a user's value to a right value
    metavar: str
    help: str
    brings: Mapping[str, Any] = field(default_factory=dict)  # other rules, once this one is on


@dataclass(frozen=True)
class Limit:
    """What a game that ends at a limit can score.

    Such scores lie close together but for rare events, such as an early death or a large gain.
    A sample may lack those, so its spread alone would make it look too sure.
    """

    highest: float  # the score of a perfect game
    largest_gain: float  # of one move
    goal: float = math.inf  # a score past this only tells how the last move fell


def checked_lookahead(name: str, value: Any) -> int:
    """Return how many moves a player looks past, or raise an InputError."""
    return whole_number(name, value, 0, _MOST_LOOKED_PAST)


# It travels with the rules, so that every score names it. But no network records it.
LOOKAHEAD = Declaration(
    0, int, checked_lookahead, "K", "Look past the K best moves, over all that may come (0 is off)."
)


class Rules:
    """One variety of a game: a frozen dataclass, with a field for each rule that a user may give.

    As it stands, it is that of a game for points with no rule to choose.
    """

    game: ClassVar[str]
    declarations: ClassVar[Mapping[str, Declaration]] = {}
    turn_noun: ClassVar[str] = "move"  # what people count a game's length in
    lookahead: int  # an option of the player, which every game declares as LOOKAHEAD

    def __str__(self) -> str:
        return f"{self.game}, lookahead {self.lookahead}" if self.lookahead else self.game

    @property
    def unit(self) -> str:
        """Return what a score counts."""
        return "points"

    @property
    def size_in_words(self) -> str:
        """Return the few words that name it beside a score."""
        return str(self)

    @property
    def caveat(self) -> str:
        """Return what must be said wherever a score is quoted, if anything."""
        return ""

    @property
    def limit(self) -> Limit | None:
        """Return what a game can score, if it ends at a limit."""
        return None

    @property
    def has_an_estimate(self) -> bool:
        """Tell whether games may be too long to play, so that their mean has to be estimated."""
        return False

    @property
    def published(self) -> Mapping[str, float]:
        """Return the means of the published players that figures show beside ours."""
        return {}

    def keywords(self) -> dict[str, Any]:
        """Return it as files hold it, and as `evaluate` takes it."""
        return {GAME: self.game} | ({"lookahead": self.lookahead} if self.lookahead else {})

    def changed(self, /, **asked: Any) -> Self:
        """Return it with those of the keywords that are not None, or raise an InputError."""
        for name in asked.keys() - self.declarations.keys():
            raise InputError(f"{self} has no rule '{name}'")
        given = {name: value for name, value in asked.items() if value is not None}
        checked = {name: self.declarations[name].check(name, given[name]) for name in given}
        return replace(self, **checked)  # type: ignore[type-var]


def game_named(name: object = None) -> "Game":
    """Return the game of a name, or with None the default one. Raise an InputError for another."""
    return _game_in(GAMES[one_of(GAME, DEFAULT_GAME if name is None else name, GAMES)])


@functools.cache
def _game_in(package: str) -> "Game":
    game: Game = importlib.import_module(f"tetris_ne.games.{package}.interface").GAME
    return game


def game_of(rules: Rules) -> "Game":
    """Return the game of which some rules are a variety."""
    return game_named(rules.game)


def all_games() -> "list[Game]":
    """Return every game, the default one first."""
    return list(map(game_named, GAMES))


def rules_of(keywords: Mapping[str, Any]) -> Rules:
    """Return the rules that `Rules.keywords` gave, or raise an InputError."""
    game = game_named(keywords.get(GAME))
    own = {name: value for name, value in keywords.items() if name != GAME}
    one_game({"this game": game} | owners_of_rules(own, game))
    return game.rules.changed(**own)


def owners_of_rules(names: Iterable[str], game: "Game") -> "dict[str, Game]":
    """Return the owner of each of some names that is a rule only of another game."""
    foreign = [name for name in names if name not in game.rules.declarations]
    return {
        f"the rule {name}": other
        for name in foreign
        for other in all_games()
        if name in other.rules.declarations
    }


def one_game(things: "Mapping[str, Game]") -> "Game":
    """Return the game of some things, which the keys put in words, or raise an InputError."""
    first, game = next(iter(things.items()), None) or ("", game_named())
    for thing, other in things.items():
        if other != game:
            raise InputError(
                f"{first} belongs to {game.title}, but {thing} belongs to {other.title}. The games "
                "share no player and no rule. Only these commands take every game: train, "
                "resume, study, evaluate, compare, plot, watch, inspect and export."
            )
    return game
