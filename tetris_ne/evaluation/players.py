"""A player by name or file, and the game that it is asked to play."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from tetris_ne.errors import InputError
from tetris_ne.game import GAME, Rules, all_games, game_named, one_game, owners_of_rules
from tetris_ne.networks.network import (
    Network,
    Source,
    find_network,
    game_in,
    network_for,
    player_of,
    refuse_own_modules,
    rules_in,
)
from tetris_ne.support.text import printable, user_path

if TYPE_CHECKING:
    from tetris_ne.games.base import Game

PlayerSource = Source | Network | Mapping[str, float]


@dataclass(frozen=True)
class NamedPlayer:
    """A player as a user named it."""

    name: str
    player: Any
    game: "Game | None"  # None for bare genes, which may be of any
    trained_on: Rules | None = None

    def player_for(self, rules: Rules) -> Any:
        """Return what plays under some rules."""
        return self.player


@dataclass(frozen=True, kw_only=True)
class _NetworkPlayer(NamedPlayer):
    """A network as a user named it."""

    network: Network

    def player_for(self, rules: Rules) -> Any:
        return player_of(network_for(self.network, rules))


def player_of_network(name: str, network: Network) -> NamedPlayer:
    """Return a network as a player, with the game that it records."""
    return _NetworkPlayer(
        name, player_of(network), game_in(network), rules_in(network), network=network
    )


def is_one_of(source: object, names: Collection[str]) -> bool:
    """Tell whether a source is a name of some players. A file or a run of that name comes first."""
    return isinstance(source, str) and source.lower() in names and not user_path(source).exists()


def load_player(source: PlayerSource) -> NamedPlayer:
    """Load a network, or a player of a kind that only one game has, such as a baseline."""
    if callable(source) or hasattr(source, "backend"):
        raise InputError("only `evaluate` and `compare` take a function or a model as a player")
    for game in all_games():
        if own := game.own_player(source):
            return own
    assert not isinstance(source, Mapping)
    other_names = [name for game in all_games() for name in game.baselines]
    network = find_network(source, other_names)
    refuse_own_modules(network, source)
    return player_of_network(printable(str(source)), network)


def shared_rules(
    players: Sequence[NamedPlayer],
    asked: Mapping[str, Any],
    as_trained: bool = False,
    is_comparison: bool = False,
) -> Rules:
    """Return the game that some players were validated on, changed by the rules `asked` for.

    A player that records no game takes that of the others. A rule that is None was not asked for.
    """
    given = {name: value for name, value in asked.items() if value is not None}
    game = _game_of_all(players, given)
    # A misspelt rule is refused even with no value.
    every_rule = {GAME, *(name for each in all_games() for name in each.rules.declarations)}
    own = {name: value for name, value in asked.items() if name not in every_rule} | given
    own.pop(GAME, None)

    recorded = {each.name: each.trained_on.changed(**own) for each in players if each.trained_on}
    if len(set(recorded.values())) > 1:
        rules = next(iter(recorded.values()))
        options = " ".join(_as_option(name, rules) for name in differing_rules(recorded))
        raise InputError(f"{games_in_words(recorded)}. Give the rules that differ, as in {options}")
    if recorded:
        return next(iter(recorded.values()))
    if as_trained and players:
        raise InputError(f"{players[0].name} records no game that it was trained on; name the game")
    if as_trained:
        raise InputError("--as-trained needs a network")
    return (game.compared_rules if is_comparison else game.rules).changed(**own)


def differing_rules(games: Mapping[str, Rules]) -> list[str]:
    """Return the names of the rules that are not the same in all of some players' games."""
    first, *others = map(vars, games.values())
    return [name for name in first if any(other[name] != first[name] for other in others)]


def games_in_words(games: Mapping[str, Rules]) -> str:
    """Return a sentence on the games of some players, which differ."""
    each = [f"{name} plays at {rules}" for name, rules in games.items()]
    return f"the networks' games differ: {'; '.join(each)}"


def _as_option(name: str, rules: Rules) -> str:
    """Return the option of a command that gives one of some rules."""
    option = name.replace("_", "-")
    value = vars(rules)[name]
    if isinstance(value, bool):
        return f"--{option}" if value else f"--no-{option}"
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value).lower()
    return f"--{option} {text}"


def _game_of_all(players: Sequence[NamedPlayer], given: Mapping[str, Any]) -> "Game":
    named = game_named(given.get(GAME))
    things = {each.name: each.game or named for each in players}
    if GAME in given:
        things["the game that was named"] = named
    return one_game(things | owners_of_rules(given, one_game(things)))
