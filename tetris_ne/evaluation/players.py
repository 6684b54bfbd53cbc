"""A player by name or file, and the game that it is asked to play."""

from dataclasses import dataclass
from typing import Any

from tetris_ne.engine.backend import Player
from tetris_ne.errors import InputError
from tetris_ne.game.baselines import BASELINES
from tetris_ne.game.rules import Rules
from tetris_ne.network.network import Network, Source, find_network

PlayerSource = Source | Network


@dataclass(frozen=True)
class Contestant:
    name: str
    player: Player
    trained_on: Rules | None

    def rules(self, as_trained: bool, usual: Rules | None = None, **asked: Any) -> Rules:
        """The usual game, or the one that it was trained on, with the rules `asked` for."""
        if as_trained and self.trained_on is None:
            raise InputError(f"{self.name} records no game that it was trained on; name the game")
        return ((self.trained_on if as_trained else usual) or Rules()).changed(**asked)


def contestant_of(name: str, network: Network) -> Contestant:
    return Contestant(name, network.genes, Rules(**network.game) if network.game else None)


def load_player(source: PlayerSource) -> Contestant:
    if isinstance(source, str) and source.lower() in BASELINES:
        return Contestant(source, BASELINES[source.lower()], None)
    return contestant_of(str(source), find_network(source, other_names=BASELINES))
