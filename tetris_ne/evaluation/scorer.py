"""One position at a time, with everything that went into the choice."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import Backend, Player
from tetris_ne.game.baselines import Baseline
from tetris_ne.game.batch import afterstates, best_slots, padded
from tetris_ne.game.boards import trimmed
from tetris_ne.game.pieces import PLACEMENTS
from tetris_ne.game.positions import Position
from tetris_ne.network.genes import AFTER, decode


@dataclass(frozen=True)
class Scored:
    """Arrays by placement slot."""

    boards: Array  # [slot, input, row]
    lines: Array
    legal: Array
    outputs: Floats  # [slot, module]
    scores: Floats
    choice: int  # -1 if every placement is fatal


class Scorer:
    def __init__(self, player: Player, backend: type[Backend]) -> None:
        self._backend = backend([player])
        # A baseline's sum is taken in hundredths, where ties are exact.
        self._unit = 100 if isinstance(player, Baseline) else 1
        self.weights: Floats = (
            np.array(player.hundredths, float)
            if isinstance(player, Baseline)
            else decode(player)["weight"]
        )

    def score(self, position: Position) -> Scored:
        after = afterstates(padded([position.board]), np.array([position.piece]), position.rules)
        boards, legal = after.boards[0], after.legal[0]
        outputs = np.zeros((len(legal), len(self.weights)))
        outputs[legal] = self._backend.outputs(boards[legal], position.rules).T
        scores = outputs @ self.weights / self._unit
        return Scored(
            boards, after.lines[0], legal, outputs, scores, int(best_slots(scores, legal))
        )

    def describe(self, position: Position) -> dict[str, Any]:
        """What the `score` command prints."""
        scored, choice, placements = self.score(position), None, []
        for slot, placement in enumerate(PLACEMENTS[position.piece]):
            entry: dict[str, Any] = {"rotation": placement.rotation, "column": placement.column}
            entry["fatal"] = not scored.legal[slot]
            if scored.legal[slot]:
                entry["lines"] = int(scored.lines[slot])
                entry["after"] = list(trimmed(tuple(scored.boards[slot, AFTER].tolist())))
                entry["outputs"] = scored.outputs[slot].tolist()
                entry["score"] = float(scored.scores[slot])
            if slot == scored.choice:
                choice = [placement.rotation, placement.column]
            placements.append(entry)
        return {"choice": choice, "placements": placements}
