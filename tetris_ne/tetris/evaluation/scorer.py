"""One position at a time, with everything that went into the choice."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.tetris.engine.backend import Backend, Player
from tetris_ne.tetris.engine.backends import choices
from tetris_ne.tetris.engine.stepped.by_values import OUTPUTS
from tetris_ne.tetris.game.baselines import ALL_FEATURES, MOVE_FEATURES, Baseline
from tetris_ne.tetris.game.batch import afterstates, trimmed
from tetris_ne.tetris.game.board_values import BoardValues
from tetris_ne.tetris.game.pieces import NO_PIECE, PLACEMENTS, SWAP
from tetris_ne.tetris.game.positions import Position
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.game.turn import after_swapping
from tetris_ne.tetris.network.genes import AFTER, PIECE, decode


@dataclass(frozen=True)
class Scored:
    """What each placement slot of a position leads to, and how it scores."""

    boards: Array  # [slot, input, row]
    lines: Array
    legal: Array
    outputs: Floats  # [slot, module]
    scores: Floats
    choice: int  # a slot, SWAP, or NO_MOVE if the game ends


class Scorer:
    """One player's outputs and scores, a position at a time."""

    def __init__(self, player: Player, backend: type[Backend]) -> None:
        self._backend = backend([player])
        self.weights: Floats
        self.reads_the_board: Array  # [module]: False for those of the piece or of its move
        self._unit = 1.0
        if isinstance(player, Baseline):
            self.weights = np.array(player.weights, float)
            self.reads_the_board = ~np.isin(ALL_FEATURES[: len(self.weights)], MOVE_FEATURES)
            self._unit = 10.0**player.decimals
        elif isinstance(player, BoardValues):
            self.weights = np.ones(len(OUTPUTS))
            self.reads_the_board = np.ones(len(OUTPUTS), bool)
        else:
            self.weights = decode(player)["weight"]
            self.reads_the_board = decode(player)["input"] != PIECE

    def outputs(self, boards: Array, rules: Rules) -> Floats:
        """Return the outputs, [placement, module], of boards [placement, input, row]."""
        if not len(boards):
            return np.zeros((0, len(self.weights)))
        return self._backend.outputs(boards, rules).T.astype(float)

    def scores(self, outputs: Floats) -> Floats:
        """Return the scores of outputs, [..., module]."""
        scores: Floats = outputs @ self.weights / self._unit
        return scores

    def score(self, position: Position) -> Scored:
        """Return the outputs and scores of all placements, and the player's choice."""
        games = position.games
        rules = position.rules
        after = afterstates(games["rows"], games["piece"], rules)
        boards, legal = after.boards[0], after.legal[0]
        outputs = np.zeros((len(legal), len(self.weights)))
        outputs[legal] = self.outputs(boards[legal], rules)
        choice = choices(self._backend, games, rules)
        return Scored(boards, after.lines[0], legal, outputs, self.scores(outputs), int(choice[0]))

    def describe(self, position: Position) -> dict[str, Any]:
        """Return what the `score` command prints. After a swap, that is of the other piece."""
        scored = self.score(position)
        if not position.rules.hold:
            return _described(scored, position)
        if scored.choice != SWAP:
            return {"swap": False} | _described(scored, position)
        if position["held"] == NO_PIECE:
            return {"swap": True, "choice": None, "placements": []}
        swapped = Position(after_swapping(position.games), position.rules)
        return {"swap": True} | _described(self.score(swapped), swapped)


def _described(scored: Scored, position: Position) -> dict[str, Any]:
    choice = None
    placements = []
    for slot, placement in enumerate(PLACEMENTS[position["piece"]]):
        if placement.least_width > position.rules.width:
            continue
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
