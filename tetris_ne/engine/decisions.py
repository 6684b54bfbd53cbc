"""A sample of the choices that a player meets in real play, for studying its modules."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.compiled import CompiledBackend
from tetris_ne.engine.games import Player, Pulse, new_games
from tetris_ne.game.batch import afterstates
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import game_keys, pieces_at, thresholds


@dataclass(frozen=True)
class Decisions:
    boards: Array  # [decision, slot, input, row]
    legal: Array  # [decision, slot]
    height: int

    def outputs(self, player: Player, pulse: Pulse) -> Floats:
        """[decision, slot, module], 0 where the slot is not legal."""
        backend, boards = CompiledBackend([player]), self.boards[self.legal]
        parts = []
        for start in range(0, len(boards), 1024):
            parts.append(backend.outputs(boards[start : start + 1024], self.height))
            pulse(0)
        outputs = np.zeros((*self.legal.shape, parts[0].shape[1]), np.float32)  # halves are exact
        outputs[self.legal] = np.concatenate(parts)
        return outputs

    def only(self, slots: Array) -> "Decisions":
        """The same decisions among fewer slots, [decision, kept]."""
        each = np.arange(len(slots))[:, None]
        return Decisions(self.boards[each, slots], self.legal[each, slots], self.height)


def sample_decisions(
    player: Player, rules: Rules, count: int, seed: int, pulse: Pulse, risky: bool = False
) -> Decisions:
    """From ordinary games, or with `risky` from all levels of danger alike."""
    backend, size = CompiledBackend([player]), min(count, 200)
    snapshots: list[Array] = []
    if risky:
        from tetris_ne.engine.splitting import Ensemble

        ensemble = Ensemble(1, size, seed)
        while len(snapshots) * size < count:
            ensemble.play_round(backend, rules, pulse)
            if ensemble.rounds >= 30 and ensemble.rounds % 6 == 0:
                snapshots.append(ensemble.games["rows"][0].copy())
    else:
        games = new_games(game_keys(seed, np.arange(size)), 100)
        while len(snapshots) * size < count:
            games["stop"] += 23
            backend.advance(games, rules, True, pulse)
            snapshots.append(games["rows"][0].copy())
    keys = game_keys(seed, np.arange(count) + 2**40)
    pieces = pieces_at(keys, np.zeros(count), thresholds(rules.odds))
    after = afterstates(np.concatenate(snapshots)[:count], pieces, rules.height)
    has_choice = after.legal.sum(axis=1) > 1
    return Decisions(after.boards[has_choice], after.legal[has_choice], rules.height)
