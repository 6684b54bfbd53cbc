"""What a game supplies beside its `Rules`. A member that has a body or a value is optional.

Genes are [module, 32], and a *player* is genes, or whatever else the game's backends play. An
*afterstate* is what a move would make of the board, as an array of the game's own shape.

A game imports a part only when it is asked for it, so that no command waits for another's.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

import numpy as np

from tetris_ne import defaults
from tetris_ne.errors import InputError, one_of
from tetris_ne.evaluation.match_file import MatchFile
from tetris_ne.evaluation.matches import Match
from tetris_ne.evaluation.players import NamedPlayer, is_one_of
from tetris_ne.evaluation.trials import USUAL_GAMES, Trial
from tetris_ne.game import Rules
from tetris_ne.networks.genome import Family, Genome
from tetris_ne.support.arrays import Floats

if TYPE_CHECKING:
    from PIL.Image import Image
    from rich.console import RenderableType

    from tetris_ne.evaluation.decisions import Decisions
    from tetris_ne.method.stage import Custom
    from tetris_ne.networks.network import Network
    from tetris_ne.report.inspection import Inquiry, Inspected
    from tetris_ne.support.pool import OnMoves, Pool
    from tetris_ne.training.schema import ConfigKeys


class Frame(Protocol):
    """One move of a replay. As text, it says how the game then stands."""

    def in_a_terminal(self, status: str, in_colour: bool) -> "RenderableType":
        """Return it for the terminal, with some lines of `status`."""

    def picture(self) -> "Image":
        """Return it as a picture. All of one game have the same size and palette."""


class Game:
    """A game. Its package has one, as `GAME` in `interface.py`."""

    title: str
    rules: Rules  # its usual ones
    genome: Genome
    match: type[Match]
    match_file: type[MatchFile] = MatchFile
    baselines: ClassVar[Mapping[str, Any]] = {}  # players that are no networks, by name

    def config_keys(self) -> "ConfigKeys":
        """Return its own sections of a config, one of which brings its critic."""
        raise NotImplementedError

    def decisions(
        self, player: Any, rules: Any, count: int, seed: int, on_moves: "OnMoves", risky: bool
    ) -> "Decisions":
        """Return about `count` decisions from play, and with `risky` more of those in danger."""
        raise NotImplementedError

    def frames(self, player: Any, rules: Any, seed: int) -> Iterator[Frame]:
        """Yield the moves of game 0 of a seed, until it ends."""
        raise NotImplementedError

    def inspect(
        self, network: "Network", rules: Any, inquiry: "Inquiry", pool: "Pool"
    ) -> "Inspected":
        """Study a network over some moves of its own play."""
        raise NotImplementedError

    @property
    def compared_rules(self) -> Rules:
        """Return the rules under which players that record none are compared."""
        return self.rules

    def genome_with(
        self, families: Sequence[Family], stretches: Sequence[int] | None = None
    ) -> Genome:
        """Return its genome with a user's `families`, or with clears and some later `stretches`."""
        if families or stretches is not None:
            raise InputError(f"{self.title} takes no modules of your own, clears or stretches")
        return self.genome

    def read_further(self, genes: Floats, keys: Mapping[str, Any]) -> tuple[Genome, Floats]:
        """Return the genome and the network that `built_in` and `further_keys` stand for."""
        raise InputError(f"a network of {self.title} has no key '{next(iter(keys))}'")

    def own_player(self, source: Any) -> NamedPlayer | None:
        """Return the player that is no network which a source stands for, if there is one."""
        if not is_one_of(source, self.baselines):
            return None
        return NamedPlayer(source, self.baselines[source.lower()], self)

    def new_match(
        self, player: Any, rules: Any, *, count: int, seed: int, stop: int | None, backend: str
    ) -> Match:
        """Return the games that a user asked for, not yet begun."""
        one_of("backend", backend, defaults.BACKENDS)
        plays = self.genome.backend(backend if isinstance(player, np.ndarray) else defaults.BACKEND)
        return self.match(player, rules, count=count, seed=seed, stop=stop, backend=plays)

    def test(self, rules: Any, games: int | None = None, expected: float | None = None) -> Trial:
        """Return the trial whose score is quoted: so many `games`, or with 0 an estimate.

        With None it is what suits a player of the `expected` score, or else the seed network.
        """
        return Trial(rules, self.genome.backend(), games=games or USUAL_GAMES)

    def default_config(
        self, all_settings: Sequence[Mapping[str, Any]], custom: "Custom", starts: "list[Network]"
    ) -> str | Mapping[str, Any]:
        """Return the one config for runs that name none, from their settings and trained starts."""
        return self.rules.game
