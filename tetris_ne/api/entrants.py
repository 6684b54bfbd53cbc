"""The players of `evaluate` and `compare`: those that a backend plays, and users' functions."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from tetris_ne import defaults
from tetris_ne.display.progress import ProgressBar
from tetris_ne.files.documents import is_list_like
from tetris_ne.method.evaluation.evaluate import Evaluation, checked_games, new_match, summarise
from tetris_ne.method.evaluation.matches import Scoreboard
from tetris_ne.method.evaluation.players import NamedPlayer, PlayerSource, load_player
from tetris_ne.tetris.evaluation.players import TETRIS
from tetris_ne.workers.pool import Pool

Agent = Callable[[dict[str, Any]], Any]
Contestant = PlayerSource | Agent


def entrant_of(source: Contestant) -> NamedPlayer:
    """Return the player that a user named. A function plays through Tetris's environment."""
    if callable(source):
        return NamedPlayer(getattr(source, "__name__", type(source).__name__), source, TETRIS)
    return load_player(source)


def match_of(
    entrant: NamedPlayer,
    rules: Any,
    games: int,
    seed: int,
    max_pieces: int | None,
    backend: str = defaults.BACKEND,
) -> Scoreboard:
    """Check what a user asked for, and return games that have not begun."""
    player = entrant.player_for(rules)
    if not callable(player):
        return new_match(
            player, rules, games=games, seed=seed, max_pieces=max_pieces, backend=backend
        )
    from tetris_ne.tetris.env.agent_match import AgentMatch  # loads Gymnasium

    games, seed, max_pieces = checked_games(games, seed, max_pieces)
    return AgentMatch(player, rules, count=games, seed=seed, stop=max_pieces)


def entrants_by_name(
    players: Sequence[Any], load: Callable[[Any], NamedPlayer] = entrant_of
) -> dict[str, NamedPlayer]:
    """Load the players of `compare` or `solve`. Namesakes, such as lambdas, are numbered."""
    if len(players) == 1 and isinstance(players[0], Mapping):
        entrants = {str(name): load(source) for name, source in players[0].items()}
    else:
        is_a_list = len(players) == 1 and is_list_like(players[0])
        entrants = {}
        for entrant in map(load, players[0] if is_a_list else players):
            numbered = (f"{entrant.name} ({number})" for number in itertools.count(2))
            names = itertools.chain([entrant.name], numbered)
            entrants[next(name for name in names if name not in entrants)] = entrant
    return {name: replace(entrant, name=name) for name, entrant in entrants.items()}


def played(match: Scoreboard, pool: Pool, unit: str, progress: bool | None) -> Evaluation:
    """Play all games of a match, and sum them up."""
    with ProgressBar(unit, len(match.over), shown=progress) as bar:
        match.play(pool, lambda _: bar.update(match.ended, match.so_far()))
    evaluation = summarise(match)
    assert evaluation is not None
    return evaluation
