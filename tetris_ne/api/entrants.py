"""The players of `evaluate` and `compare`: those that a backend plays, and users' functions."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from tetris_ne import defaults
from tetris_ne.display.progress import ProgressBar
from tetris_ne.errors import InputError
from tetris_ne.files.strict_json import is_list_like
from tetris_ne.method.evaluation.evaluate import Evaluation, checked_games, new_match, summarise
from tetris_ne.method.evaluation.matches import Scoreboard
from tetris_ne.method.evaluation.players import AnyPlayer, PlayerSource, load_any_player
from tetris_ne.tetris.engine.backend import Player
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.workers.pool import Pool

Agent = Callable[[dict[str, Any]], Any]
Contestant = PlayerSource | Agent


@dataclass(frozen=True)
class Entrant:
    """A player that has been loaded, or a function."""

    name: str
    player: AnyPlayer | Agent
    trained_on: Rules | None

    @classmethod
    def of(cls, source: Contestant) -> Self:
        """Return the entrant that a user named."""
        if callable(source):
            return cls(getattr(source, "__name__", type(source).__name__), source, None)
        named = load_any_player(source)
        return cls(named.name, named, named.trained_on)

    @property
    def is_a_function(self) -> bool:
        """Tell whether it plays through the environment."""
        return callable(self.player)

    def player_for(self, rules: Rules) -> Player:
        """Return what a backend plays in that game, or raise an InputError for a function."""
        if callable(self.player):
            raise InputError("only `evaluate` and `compare` take a function as a player")
        return self.player.player_for(rules)

    def match(
        self,
        rules: Rules,
        games: int,
        seed: int,
        max_pieces: int | None,
        backend: str = defaults.BACKEND,
    ) -> Scoreboard:
        """Check what a user asked for, and return games that have not begun."""
        if not callable(self.player):
            player = self.player_for(rules)
            return new_match(
                player, rules, games=games, seed=seed, max_pieces=max_pieces, backend=backend
            )
        from tetris_ne.tetris.env.agent_match import AgentMatch  # loads Gymnasium

        games, seed, max_pieces = checked_games(games, seed, max_pieces)
        return AgentMatch(self.player, rules, count=games, seed=seed, stop=max_pieces)


def entrants_by_name(players: Sequence[Any]) -> dict[str, Entrant]:
    """Load the players of `compare` or `solve`. Namesakes, such as lambdas, are numbered."""
    if len(players) == 1 and isinstance(players[0], Mapping):
        entrants = {str(name): Entrant.of(source) for name, source in players[0].items()}
    else:
        is_a_list = len(players) == 1 and is_list_like(players[0])
        entrants = {}
        for entrant in map(Entrant.of, players[0] if is_a_list else players):
            numbered = (f"{entrant.name} ({number})" for number in itertools.count(2))
            names = itertools.chain([entrant.name], numbered)
            entrants[next(name for name in names if name not in entrants)] = entrant
    return entrants


def played(match: Scoreboard, pool: Pool, unit: str, progress: bool | None) -> Evaluation:
    """Play all games of a match, and sum them up."""
    with ProgressBar(unit, len(match.over), shown=progress) as bar:
        match.play(pool, lambda _: bar.update(match.ended, f"{match.total_lines:,} lines"))
    evaluation = summarise(match)
    assert evaluation is not None
    return evaluation
