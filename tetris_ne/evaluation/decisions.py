"""A sample of the choices that a player meets in real play, for studying its modules."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import OnPieces, Player
from tetris_ne.engine.backends import backend_named
from tetris_ne.game.batch import afterstates
from tetris_ne.game.games import new_games
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import deal, game_keys

_GAMES = 200
# Boards are taken once the games have left their empty start, and far enough apart to differ.
_SETTLING_PIECES, _PIECES_APART = 100, 23
_SETTLING_ROUNDS, _ROUNDS_APART = 30, 6
_UNPLAYED_GAMES = 2**40  # the numbers of the games that give the sampled boards their pieces
_BOARDS_PER_CALL = 8192  # so that Ctrl-C gets through


@dataclass(frozen=True)
class Decisions:
    boards: Array  # [decision, slot, input, row]
    legal: Array  # [decision, slot]
    rules: Rules

    def outputs(self, player: Player, on_pieces: OnPieces) -> Floats:
        """[decision, slot, module], 0 where the slot is not legal."""
        backend, boards = backend_named("compiled")([player]), self.boards[self.legal]
        parts = []
        for start in range(0, len(boards), _BOARDS_PER_CALL):
            parts.append(backend.outputs(boards[start : start + _BOARDS_PER_CALL], self.rules).T)
            on_pieces(0)
        outputs = np.zeros((*self.legal.shape, parts[0].shape[1]), np.float32)  # halves are exact
        outputs[self.legal] = np.concatenate(parts)
        return outputs

    def only(self, slots: Array) -> "Decisions":
        """The same decisions among fewer slots, [decision, kept]."""
        each = np.arange(len(slots))[:, None]
        return Decisions(self.boards[each, slots], self.legal[each, slots], self.rules)


def sample_decisions(
    player: Player, rules: Rules, count: int, seed: int, on_pieces: OnPieces, risky: bool = False
) -> Decisions:
    """From ordinary games, or with `risky` from all levels of danger alike."""
    backend, size = backend_named("compiled")([player]), min(count, _GAMES)
    snapshots: list[Array] = []
    if risky:
        from tetris_ne.evaluation.splitting import Ensemble

        ensemble = Ensemble(1, size, seed)
        while len(snapshots) * size < count:
            ensemble.play_round(backend, rules, on_pieces)
            if ensemble.rounds >= _SETTLING_ROUNDS and ensemble.rounds % _ROUNDS_APART == 0:
                snapshots.append(ensemble.games[0].copy())
    else:
        games = new_games(game_keys(seed, np.arange(size)), _SETTLING_PIECES)
        while len(snapshots) * size < count:
            games["stop"] += _PIECES_APART
            backend.advance(games, rules, True, on_pieces)
            snapshots.append(games[0].copy())
    sampled = np.concatenate(snapshots)[:count]
    sampled["key"], sampled["drawn"] = game_keys(seed, np.arange(count) + _UNPLAYED_GAMES), 0
    deal(sampled, rules)
    after = afterstates(sampled["rows"], sampled["queue"][:, 0] - 1, rules)
    has_choice = after.legal.sum(axis=1) > 1
    return Decisions(after.boards[has_choice], after.legal[has_choice], rules)
