"""A sample of the choices that a player meets in real play, for studying its modules."""

import itertools
import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from tetris_ne.evaluation.decisions import Decisions
from tetris_ne.games.tetris.play.backends import Backend, Player, backend_of
from tetris_ne.games.tetris.rules.afterstates import afterstates
from tetris_ne.games.tetris.rules.records import new_games
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.turn import after_dealing
from tetris_ne.support.arrays import Array
from tetris_ne.support.pool import OnMoves
from tetris_ne.support.seeds import game_keys

_GAMES = 200
# Boards are taken once the games have left their empty start, and far enough apart to differ.
_SETTLING_PIECES = 100
_PIECES_APART = 23
_SETTLING_ROUNDS = 30
_ROUNDS_APART = 6
_UNPLAYED_GAMES = 2**40  # the numbers of the games that give the sampled boards their pieces


def sample_decisions(
    player: Player, rules: Rules, count: int, seed: int, on_moves: OnMoves, risky: bool = False
) -> Decisions:
    """Return about `count` decisions from ordinary games, or with `risky` from all dangers.

    Boards with fewer than two legal placements are left out.
    """
    backend = backend_of(player)([player])
    lines, *_ = getattr(player, "first_lines", [0])  # whose speed is kept
    size = min(count, _GAMES)
    take = _risky_snapshots if risky else partial(_ordinary_snapshots, lines=lines)
    snapshots = itertools.islice(
        take(backend, rules, size, seed, on_moves), math.ceil(count / size)
    )
    sampled = np.concatenate(list(snapshots))[:count]
    sampled["key"] = game_keys(seed, np.arange(count) + _UNPLAYED_GAMES)
    sampled["drawn"] = 0
    sampled = after_dealing(sampled, rules)
    after = afterstates(sampled["rows"], sampled["piece"], rules, lines)
    has_choice = after.legal.sum(axis=1) > 1
    return Decisions(after.boards[has_choice], after.legal[has_choice], rules)


def _ordinary_snapshots(
    backend: Backend, rules: Rules, size: int, seed: int, on_moves: OnMoves, lines: int
) -> Iterator[Array]:
    """Yield `size` games in progress, again and again."""
    games = new_games(game_keys(seed, np.arange(size)), stop=_SETTLING_PIECES)
    while True:
        games["stop"] += _PIECES_APART
        games["lines"] = lines
        backend.advance(games, rules, on_moves, restart=True)
        yield games[0].copy()


def _risky_snapshots(
    backend: Backend, rules: Rules, size: int, seed: int, on_moves: OnMoves
) -> Iterator[Array]:
    """Yield the games of a splitting ensemble, again and again."""
    from tetris_ne.games.tetris.evaluation.splitting import Ensemble  # loads Numba

    ensemble = Ensemble(players=1, size=size, seed=seed)
    while True:
        ensemble.play_round(backend, rules, on_moves)
        if ensemble.rounds >= _SETTLING_ROUNDS and ensemble.rounds % _ROUNDS_APART == 0:
            yield ensemble.games[0].copy()
