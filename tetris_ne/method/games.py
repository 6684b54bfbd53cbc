"""The games by name, and the one check that things of two games are not mixed.

A game's parts are imported when they are first needed, so a command waits for no other's.
"""

import importlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, cast

from tetris_ne.errors import InputError, one_of
from tetris_ne.method.interface import Arena, Curriculum, Genome, Rules, Views

# The key that names a game, among the rules and at the top of a config.
GAME = "game"


@dataclass(frozen=True)
class Game:
    """A game, whose `package` has a module for each part of the interface."""

    name: str
    title: str
    package: str

    @property
    def rules(self) -> Rules:
        """Return its usual rules."""
        return cast(Rules, self._part("rules"))

    @property
    def genome(self) -> Genome:
        """Return the meaning of its genes."""
        return cast(Genome, self._part("genome"))

    @property
    def arena(self) -> Arena:
        """Return its players and whole games."""
        return cast(Arena, self._part("arena"))

    @property
    def curriculum(self) -> Curriculum:
        """Return its parts of a config."""
        return cast(Curriculum, self._part("curriculum"))

    @property
    def views(self) -> Views:
        """Return what shows its games and its modules."""
        return cast(Views, self._part("views"))

    def _part(self, name: str) -> object:
        return getattr(importlib.import_module(f"{self.package}.{name}"), name.upper())


GAMES = {
    game.name: game
    for game in (
        Game("tetris", "Tetris", "tetris_ne.tetris.interface"),
        Game("2048", "2048", "tetris_ne.twenty48.interface"),
    )
}
# The game of whatever names none.
DEFAULT_GAME = next(iter(GAMES.values()))
GAME_HELP = f"The game of a player that does not say: {' or '.join(GAMES)}."


def game_named(name: object) -> Game:
    """Return the game of a name, or with None the default one. Raise an InputError for another."""
    return DEFAULT_GAME if name is None else GAMES[one_of(GAME, name, GAMES)]


def game_of(rules: Rules) -> Game:
    """Return the game of which some rules are a variety."""
    return GAMES[rules.game]


def rules_of(keywords: Mapping[str, Any]) -> Rules:
    """Return the rules that `Rules.keywords` gave, or raise an InputError."""
    game = game_named(keywords.get(GAME))
    own = {name: value for name, value in keywords.items() if name != GAME}
    check_rules_suit(game, own)
    return game.rules.changed(**own)


def owners_of_rules(names: Iterable[str], game: Game) -> dict[str, Game]:
    """Return the owner of each of some names that is a rule only of another game."""
    owners: dict[str, Game] = {}
    for name in names:
        if name not in vars(game.rules):
            others = [other for other in GAMES.values() if name in vars(other.rules)]
            owners |= {f"the rule {name}": other for other in others}
    return owners


def check_rules_suit(game: Game, names: Iterable[str], subject: str = "this game") -> None:
    """Raise an InputError if one of some names is a rule of another game."""
    one_game({subject: game} | owners_of_rules(names, game))


def one_game(things: Mapping[str, Game]) -> Game:
    """Return the game of some things, which the keys put in words, or raise an InputError."""
    first, game = next(iter(things.items()), ("", DEFAULT_GAME))
    for thing, other in things.items():
        if other != game:
            raise InputError(
                f"{first} belongs to {game.title}, but {thing} belongs to {other.title}. The games "
                "share no player and no rule. Only these commands take every game: train, "
                "resume, study, evaluate, compare, plot, watch, inspect and export."
            )
    return game
