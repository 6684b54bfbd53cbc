"""A player by name or file, and the game that it is asked to play."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tetris_ne.errors import InputError
from tetris_ne.files.text import decode_text, read_bytes, user_path
from tetris_ne.method.networks.gene_arrays import MARKS
from tetris_ne.method.networks.network import MAX_BYTES, Network, Source, find_network, is_shipped
from tetris_ne.tetris.engine.backend import Player
from tetris_ne.tetris.game.baselines import BASELINES, Baseline
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.game.weight_files import parse_weights
from tetris_ne.tetris.game.weights import from_names

PlayerSource = Source | Network | Mapping[str, float]
OPTIMAL = "optimal"


@dataclass(frozen=True)
class NamedPlayer:
    """A player as a user named it, with the game that it was trained on if known."""

    name: str
    player: Player
    trained_on: Rules | None

    def rules(self, as_trained: bool, **asked: Any) -> Rules:
        """Return the full game, or the one that it was trained on, with the rules `asked` for."""
        return shared_rules({self.name: self.trained_on}, as_trained, Rules(), asked)

    def player_for(self, rules: Rules) -> Player:
        """Return the player, which is the same in every game."""
        return self.player


@dataclass(frozen=True)
class OptimalPlayer:
    """Perfect play, which is found only once the game is known."""

    name: str = OPTIMAL
    trained_on: None = None

    def player_for(self, rules: Rules) -> Player:
        """Solve the game, or raise an InputError if it cannot be."""
        from tetris_ne.tetris.exact.solving import perfect_player  # loads Numba

        return perfect_player(rules)


AnyPlayer = NamedPlayer | OptimalPlayer


def shared_rules(
    trained_on: Mapping[str, Rules | None], as_trained: bool, usual: Rules, asked: Mapping[str, Any]
) -> Rules:
    """Return the one game of some players, given the game that each was trained on by its name."""
    if not as_trained:
        return usual.changed(**asked)
    known = {name: game for name, game in trained_on.items() if game}
    if not known:
        name = next(iter(trained_on), None)
        if name is None:
            raise InputError("--as-trained needs a network")
        raise InputError(f"{name} records no game that it was trained on; name the game")
    rules, *others = (game.changed(**asked) for game in known.values())
    if any(other != rules for other in others):
        games = "; ".join(f"{name} on {game}" for name, game in known.items())
        raise InputError(f"--as-trained needs one game, but they were trained so: {games}")
    return rules


def player_of_network(name: str, network: Network) -> NamedPlayer:
    """Return a network as a player, with the game that it records."""
    trained_on = Rules(**network.game) if network.game else None
    return NamedPlayer(name, network.genes, trained_on)


def _read_weights(path: Path) -> Baseline | None:
    """Return None if the file is of another kind."""
    data = read_bytes(path, MAX_BYTES)
    return None if data.startswith(MARKS) else parse_weights(decode_text(data, str(path)), path)


def _is_optimal(source: object) -> bool:
    """Tell whether a source names perfect play. A file or run of that name comes first."""
    return isinstance(source, str) and source.lower() == OPTIMAL and not user_path(source).exists()


def load_any_player(source: PlayerSource) -> AnyPlayer:
    """Load what `load_player` does, or `optimal`."""
    return OptimalPlayer() if _is_optimal(source) else load_player(source)


def load_player(source: PlayerSource) -> NamedPlayer:
    """Load a network, a published baseline, or weights on designed features."""
    if callable(source):
        raise InputError("only `evaluate` and `compare` take a function as a player")
    if _is_optimal(source):
        raise InputError(f"only evaluate, compare, watch and solve take the player {OPTIMAL}")
    baseline = None
    if isinstance(source, Mapping):
        baseline = from_names(source)
    elif isinstance(source, str) and (source.lower() in BASELINES or is_shipped(source)):
        baseline = BASELINES.get(source.lower())
    elif not isinstance(source, Network) and user_path(source).is_file():
        baseline = _read_weights(user_path(source))
    if baseline:
        return NamedPlayer(str(source), baseline, None)
    assert not isinstance(source, Mapping)
    return player_of_network(str(source), find_network(source, other_names=[*BASELINES, OPTIMAL]))
