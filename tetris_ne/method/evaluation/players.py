"""A player by name or file, and the game that it is asked to play."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from tetris_ne.errors import InputError
from tetris_ne.files.text import user_path
from tetris_ne.method.games import GAME, GAMES, Game, game_named, one_game, owners_of_rules
from tetris_ne.method.interface import Rules
from tetris_ne.method.networks.network import (
    Network,
    Source,
    find_network,
    game_in,
    network_for,
    rules_in,
)

PlayerSource = Source | Network | Mapping[str, float]


@dataclass(frozen=True)
class NamedPlayer:
    """A player as a user named it."""

    name: str
    player: Any
    game: Game | None  # None for bare genes, which may be of any
    trained_on: Rules | None = None

    def player_for(self, rules: Rules) -> Any:
        """Return what plays under some rules."""
        return self.player


@dataclass(frozen=True, kw_only=True)
class _NetworkPlayer(NamedPlayer):
    """A network as a user named it."""

    network: Network

    def player_for(self, rules: Rules) -> Any:
        return network_for(self.network, rules).genes


class Usual(Enum):
    """The rules that a command has where a user gives none."""

    OF_THE_GAME = auto()
    FOR_COMPARING = auto()
    OF_THE_FIRST_PLAYER = auto()


def player_of_network(name: str, network: Network) -> NamedPlayer:
    """Return a network as a player, with the game that it records."""
    return _NetworkPlayer(name, network.genes, game_in(network), rules_in(network), network=network)


def is_one_of(source: object, names: Collection[str]) -> bool:
    """Tell whether a source is a name of some players. A file or a run of that name comes first."""
    return isinstance(source, str) and source.lower() in names and not user_path(source).exists()


def load_player(source: PlayerSource) -> NamedPlayer:
    """Load a network, or a player of a kind that only one game has, such as a baseline."""
    if callable(source):
        raise InputError("only `evaluate` and `compare` take a function as a player")
    for game in GAMES.values():
        if own := game.arena.own_player(source):
            return own
    assert not isinstance(source, Mapping)
    other_names = [name for game in GAMES.values() for name in game.arena.player_names]
    return player_of_network(str(source), find_network(source, other_names))


def shared_rules(
    players: Sequence[NamedPlayer],
    asked: Mapping[str, Any],
    as_trained: bool = False,
    usual: Usual = Usual.OF_THE_GAME,
) -> Rules:
    """Return the one game of some players, with the rules `asked` for that are not None."""
    given = {name: value for name, value in asked.items() if value is not None}
    game = _game_of_all(players, given)
    # A misspelt rule is refused even with no value.
    every_rule = {GAME, *(name for each in GAMES.values() for name in vars(each.rules))}
    own = {name: value for name, value in asked.items() if name not in every_rule} | given
    own.pop(GAME, None)
    if as_trained:
        return _trained_rules(players, own)
    if usual == Usual.OF_THE_FIRST_PLAYER and players[0].trained_on:
        return players[0].trained_on.changed(**own)
    return (game.arena.compared_rules if usual == Usual.FOR_COMPARING else game.rules).changed(
        **own
    )


def _game_of_all(players: Sequence[NamedPlayer], given: Mapping[str, Any]) -> Game:
    named = game_named(given.get(GAME))
    things = {each.name: each.game or named for each in players}
    if GAME in given:
        things["the game that was named"] = named
    return one_game(things | owners_of_rules(given, one_game(things)))


def _trained_rules(players: Sequence[NamedPlayer], asked: Mapping[str, Any]) -> Rules:
    known = {each.name: each.trained_on for each in players if each.trained_on}
    if not players:
        raise InputError("--as-trained needs a network")
    if not known:
        raise InputError(f"{players[0].name} records no game that it was trained on; name the game")
    rules, *others = (game.changed(**asked) for game in known.values())
    if any(other != rules for other in others):
        games = "; ".join(f"{name} on {game}" for name, game in known.items())
        raise InputError(f"--as-trained needs one game, but they were trained so: {games}")
    return rules
