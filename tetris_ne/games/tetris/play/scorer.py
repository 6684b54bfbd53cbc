"""One position at a time, with everything that went into the choice."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tetris_ne.games.tetris.network.genes import AFTER, PIECE, decode
from tetris_ne.games.tetris.play.backends import Backend, Player, choices
from tetris_ne.games.tetris.play.board_values import BoardValues
from tetris_ne.games.tetris.play.stepped import Scores, options_in
from tetris_ne.games.tetris.reading.positions import Position
from tetris_ne.games.tetris.rules.afterstates import Afterstates, afterstates, trimmed
from tetris_ne.games.tetris.rules.baselines import ALL_FEATURES, MOVE_FEATURES, Baseline
from tetris_ne.games.tetris.rules.pieces import NO_PIECE, PLACEMENTS, SWAP
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.turn import after_swapping
from tetris_ne.support.arrays import Array, Floats


@dataclass(frozen=True)
class Scored:
    """What each placement slot of a position leads to, and how it scores."""

    boards: Array  # [slot, input, row]
    lines: Array
    legal: Array
    outputs: Floats  # [slot, module]
    scores: Floats
    choice: int  # a slot, SWAP, or NO_MOVE if the game ends


class Scorer(Scores):
    """One player's outputs and scores, a position at a time."""

    def __init__(self, player: Player, backend: type[Backend]) -> None:
        self._backend = backend([player])
        self.weights: Floats
        self._reads_the_board: Array  # [module]: False for those of the piece or of its move
        self._unit = 1.0
        if isinstance(player, Baseline):
            self.weights = np.array(player.weights, float)
            self._reads_the_board = ~np.isin(ALL_FEATURES[: len(self.weights)], MOVE_FEATURES)
            self._unit = 10.0**player.decimals
        elif isinstance(player, BoardValues):
            self.weights = player.weights
            self._reads_the_board = np.ones(len(player.weights), bool)
        else:
            self.weights = decode(player)["weight"]
            self._reads_the_board = decode(player)["input"] != PIECE

    def outputs(self, boards: Array, rules: Rules) -> Floats:
        """Return the outputs, [placement, module], of boards [placement, input, row]."""
        if not len(boards):
            return np.zeros((0, len(self.weights)))
        return self._backend.outputs(boards, rules).T.astype(float)

    def lasting_outputs(self, rows: Array, rules: Rules) -> Floats:
        """Return the outputs, [board, module], that boards [board, row] give when left at rest."""
        any_piece = np.ones_like(rows)
        outputs = self.outputs(np.stack([any_piece, rows, rows], axis=1), rules)
        lasting: Floats = outputs * self._reads_the_board
        return lasting

    def weighted(self, outputs: Floats) -> Floats:
        """Return the scores of outputs, [..., module]."""
        scores: Floats = outputs @ self.weights / self._unit
        return scores

    def of_afterstates(self, players: Array, after: Afterstates, rules: Rules) -> Floats:
        """Return scores [board, slot], as `Scores` does. A baseline's are whole, to keep ties."""
        scores = np.full(after.legal.shape, -np.inf)
        scores[after.legal] = self.outputs(after.boards[after.legal], rules) @ self.weights
        return scores

    def of_boards(self, players: Array, rows: Array, rules: Rules) -> Floats:
        """Return the part of such a score that the board it leaves, [board, row], accounts for."""
        return self.lasting_outputs(rows, rules) @ self.weights

    def options(self, position: Position) -> Array:
        """Return what each move is worth to the player, as OPTION [move]."""
        options: Array = options_in(self, np.zeros(1, int), position.games, position.rules)[0]
        return options

    def choice(self, position: Position) -> int:
        """Return what the player's backend does: a slot, SWAP, or NO_MOVE if the game ends."""
        return int(choices(self._backend, position.games, position.rules)[0])

    def score(self, position: Position) -> Scored:
        """Return the outputs and scores of all placements, and the player's choice."""
        games = position.games
        rules = position.rules
        after = afterstates(games["rows"], games["piece"], rules)
        boards, legal = after.boards[0], after.legal[0]
        outputs = np.zeros((len(legal), len(self.weights)))
        outputs[legal] = self.outputs(boards[legal], rules)
        choice = self.choice(position)
        return Scored(boards, after.lines[0], legal, outputs, self.weighted(outputs), choice)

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
