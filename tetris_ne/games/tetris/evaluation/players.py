"""The players that only Tetris has, and the players and rules of the commands that only it has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tetris_ne.errors import InputError
from tetris_ne.evaluation.players import (
    NamedPlayer,
    PlayerSource,
    is_one_of,
    load_player,
    shared_rules,
)
from tetris_ne.game import GAME, game_named, one_game
from tetris_ne.games.tetris.play.backends import Player
from tetris_ne.games.tetris.reading.weights import from_names, parse_weights
from tetris_ne.games.tetris.rules.baselines import BASELINES, Baseline
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.networks.gene_files import MARKS
from tetris_ne.networks.network import MAX_BYTES, Network, is_shipped, refuse_an_export
from tetris_ne.support.text import decode_text, printable, read_bytes, user_path

OPTIMAL = "optimal"


@dataclass(frozen=True)
class OptimalPlayer(NamedPlayer):
    """Perfect play, which is found only once the game is known."""

    def player_for(self, rules: Any) -> Player:
        """Solve the game, or raise an InputError if it cannot be."""
        from tetris_ne.games.tetris.exact.solving import perfect_player  # loads Numba

        return perfect_player(rules)


def own_player(source: PlayerSource) -> NamedPlayer | None:
    """Return perfect play, a published baseline, or weights on designed features; or else None."""
    if is_one_of(source, [OPTIMAL]):
        return OptimalPlayer(OPTIMAL, None, game_named(Rules.game))
    baseline = None
    if isinstance(source, Mapping):
        baseline = from_names(source)
    elif isinstance(source, str) and (source.lower() in BASELINES or is_shipped(source)):
        baseline = BASELINES.get(source.lower())
    elif not isinstance(source, Network) and user_path(source).is_file():
        baseline = _read_weights(user_path(source))
    name = printable(str(source))
    return NamedPlayer(name, baseline, game_named(Rules.game)) if baseline else None


def tetris_player(source: PlayerSource) -> NamedPlayer:
    """Load a player of Tetris that is the same under all rules."""
    if is_one_of(source, [OPTIMAL]):
        raise InputError(f"only evaluate, compare, watch and solve take the player {OPTIMAL}")
    named = load_player(source)
    tetris = game_named(Rules.game)
    one_game({"this command": tetris, named.name: named.game or tetris})
    return named


def tetris_rules(
    players: Sequence[NamedPlayer],
    asked: Mapping[str, Any],
    as_trained: bool = False,
) -> Rules:
    """Return the `shared_rules` of some players, for a command that only Tetris has."""
    tetris = game_named(Rules.game)
    things = {each.name: each.game or tetris for each in players}
    things["the game that was named"] = game_named(asked.get(GAME))
    one_game({"this command": tetris} | things)
    rules = shared_rules(players, asked, as_trained)
    assert isinstance(rules, Rules)
    return rules


def _read_weights(path: Path) -> Baseline | None:
    """Return None if the file is of another kind."""
    refuse_an_export(path)
    data = read_bytes(path, MAX_BYTES)
    return None if data.startswith(MARKS) else parse_weights(decode_text(data, str(path)), path)
