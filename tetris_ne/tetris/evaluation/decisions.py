"""A sample of the choices that a player meets in real play, for studying its modules."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.streams import game_keys
from tetris_ne.tetris.engine.backend import Backend, Player
from tetris_ne.tetris.engine.backends import backend_named
from tetris_ne.tetris.game.batch import afterstates
from tetris_ne.tetris.game.games import new_games
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.game.turn import after_dealing
from tetris_ne.workers.pool import OnPieces

_GAMES = 200
# Boards are taken once the games have left their empty start, and far enough apart to differ.
_SETTLING_PIECES = 100
_PIECES_APART = 23
_SETTLING_ROUNDS = 30
_ROUNDS_APART = 6
_UNPLAYED_GAMES = 2**40  # the numbers of the games that give the sampled boards their pieces
_BOARDS_PER_CALL = 8192  # so that Ctrl-C gets through


@dataclass(frozen=True)
class Decisions:
    """A sample of positions from play, each with the afterstates of its piece."""

    boards: Array  # [decision, slot, input, row]
    legal: Array  # [decision, slot]
    rules: Rules

    def outputs(self, player: Player, on_pieces: OnPieces) -> Floats:
        """Return the outputs [decision, slot, module], and 0 where a slot is not legal."""
        backend = backend_named("compiled")([player])
        boards = self.boards[self.legal]
        parts = []
        for start in range(0, len(boards), _BOARDS_PER_CALL):
            parts.append(backend.outputs(boards[start : start + _BOARDS_PER_CALL], self.rules).T)
            on_pieces(0)
        outputs = np.zeros((*self.legal.shape, parts[0].shape[1]), np.float32)  # halves are exact
        outputs[self.legal] = np.concatenate(parts)
        return outputs

    def only(self, slots: Array) -> "Decisions":
        """Return the same decisions among fewer slots, [decision, kept]."""
        each = np.arange(len(slots))[:, None]
        return Decisions(self.boards[each, slots], self.legal[each, slots], self.rules)


def sample_decisions(
    player: Player, rules: Rules, count: int, seed: int, on_pieces: OnPieces, risky: bool = False
) -> Decisions:
    """Return about `count` decisions from ordinary games, or with `risky` from all dangers.

    Boards with fewer than two legal placements are left out.
    """
    backend = backend_named("compiled")([player])
    size = min(count, _GAMES)
    take = _risky_snapshots if risky else _ordinary_snapshots
    snapshots = itertools.islice(
        take(backend, rules, size, seed, on_pieces), math.ceil(count / size)
    )
    sampled = np.concatenate(list(snapshots))[:count]
    sampled["key"] = game_keys(seed, np.arange(count) + _UNPLAYED_GAMES)
    sampled["drawn"] = 0
    sampled = after_dealing(sampled, rules)
    after = afterstates(sampled["rows"], sampled["piece"], rules)
    has_choice = after.legal.sum(axis=1) > 1
    return Decisions(after.boards[has_choice], after.legal[has_choice], rules)


def _ordinary_snapshots(
    backend: Backend, rules: Rules, size: int, seed: int, on_pieces: OnPieces
) -> Iterator[Array]:
    """Yield `size` games in progress, again and again."""
    games = new_games(game_keys(seed, np.arange(size)), stop=_SETTLING_PIECES)
    while True:
        games["stop"] += _PIECES_APART
        backend.advance(games, rules, on_pieces, restart=True)
        yield games[0].copy()


def _risky_snapshots(
    backend: Backend, rules: Rules, size: int, seed: int, on_pieces: OnPieces
) -> Iterator[Array]:
    """Yield the games of a splitting ensemble, again and again."""
    from tetris_ne.tetris.evaluation.splitting import Ensemble  # loads Numba

    ensemble = Ensemble(players=1, size=size, seed=seed)
    while True:
        ensemble.play_round(backend, rules, on_pieces)
        if ensemble.rounds >= _SETTLING_ROUNDS and ensemble.rounds % _ROUNDS_APART == 0:
            yield ensemble.games[0].copy()
