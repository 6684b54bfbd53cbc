"""A player by name or file, and the game that it is asked to play."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tetris_ne.engine.backend import Player
from tetris_ne.errors import InputError
from tetris_ne.files.text import decode_text, read_bytes, user_path
from tetris_ne.game.baselines import BASELINES, Baseline
from tetris_ne.game.rules import Rules
from tetris_ne.game.weight_files import parse_weights
from tetris_ne.game.weights import from_names
from tetris_ne.network.gene_arrays import MARKS
from tetris_ne.network.network import MAX_BYTES, Network, Source, find_network, is_shipped

PlayerSource = Source | Network | Mapping[str, float]


@dataclass(frozen=True)
class NamedPlayer:
    """This is a player as a user named it, with the game that it was trained on if known."""

    name: str
    player: Player
    trained_on: Rules | None

    def rules(self, as_trained: bool, usual: Rules | None = None, **asked: Any) -> Rules:
        """Return the usual game, or the one that it was trained on, with the rules `asked` for."""
        if as_trained and self.trained_on is None:
            raise InputError(f"{self.name} records no game that it was trained on; name the game")
        base = self.trained_on if as_trained else usual
        return (base or Rules()).changed(**asked)


def player_of_network(name: str, network: Network) -> NamedPlayer:
    """Return a network as a player, with the game that it records."""
    trained_on = Rules(**network.game) if network.game else None
    return NamedPlayer(name, network.genes, trained_on)


def _read_weights(path: Path) -> Baseline | None:
    """Return None if the file is of another kind."""
    data = read_bytes(path, MAX_BYTES)
    return None if data.startswith(MARKS) else parse_weights(decode_text(data, str(path)), path)


def load_player(source: PlayerSource) -> NamedPlayer:
    """Load a network, a published baseline, or weights on designed features."""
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
    return player_of_network(str(source), find_network(source, other_names=BASELINES))
