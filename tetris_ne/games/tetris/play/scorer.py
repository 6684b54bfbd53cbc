"""One position at a time, with everything that went into the choice."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tetris_ne import defaults
from tetris_ne.evaluation.matches import ready
from tetris_ne.games.tetris.network.genes import AFTER, PIECE, decode
from tetris_ne.games.tetris.play.backends import Backend, Player, backend_of, choices
from tetris_ne.games.tetris.play.board_values import BoardValues
from tetris_ne.games.tetris.play.stepped import Scores, options_in
from tetris_ne.games.tetris.play.stretches import genes_and_weights, in_a_game
from tetris_ne.games.tetris.reading.positions import Position
from tetris_ne.games.tetris.rules.afterstates import Afterstates, afterstates, placement_at
from tetris_ne.games.tetris.rules.baselines import ALL_FEATURES, MOVE_FEATURES, Baseline
from tetris_ne.games.tetris.rules.pieces import NO_PIECE, PLACEMENTS, ROWS, SWAP
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.turn import after_swapping
from tetris_ne.support.arrays import Array, Floats


class Scorer(Scores):
    """One player's outputs and scores, a position at a time."""

    def __init__(self, player: Player, backend: type[Backend]) -> None:
        self._backend = backend([player])
        self.weights: Floats
        self._reads_the_board: Array  # [module]: False for those of the piece or of its move
        self.unit = 1.0  # of its weights
        if isinstance(player, Baseline):
            self.weights = np.array(player.weights, float)
            self._reads_the_board = ~np.isin(ALL_FEATURES[: len(self.weights)], MOVE_FEATURES)
            self.unit = 10.0**player.decimals
        elif isinstance(player, BoardValues):
            self.weights = player.weights
            self._reads_the_board = np.ones(len(player.weights), bool)
        else:
            genes, self.weights = genes_and_weights(player)
            self._reads_the_board = np.zeros(len(self.weights), bool)
            self._reads_the_board[: len(genes)] = decode(genes)["input"] != PIECE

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
        scores: Floats = outputs @ self.weights / self.unit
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

    def describe(self, position: Position) -> dict[str, Any]:
        """Return what the `score` command prints. After a swap, that is of the other piece."""
        choice = self.choice(position)
        if not position.rules.hold:
            return self._described(position, choice)
        if choice != SWAP:
            return {"swap": False} | self._described(position, choice)
        if position["held"] == NO_PIECE:
            return {"swap": True, "choice": None, "placements": []}
        swapped = Position(after_swapping(position.games), position.rules)
        return {"swap": True} | self._described(swapped, self.choice(swapped))

    def _described(self, position: Position, choice: int) -> dict[str, Any]:
        games, rules = position.games, position.rules
        after = afterstates(games["rows"], games["piece"], rules, games["lines"])
        entries = _entries(position, after)
        boards = after.boards[after.legal]
        outputs = self.outputs(boards, rules)
        columns = after.lines[after.legal], boards[:, AFTER], outputs, self.weighted(outputs)
        legal = (entry for entry in entries.values() if not entry["fatal"])
        for entry, lines, rows, own, score in zip(
            legal, *(each.tolist() for each in columns), strict=True
        ):
            stack = rows[: ROWS - rows.count(0)]
            entry.update(lines=lines, after=stack, outputs=own, score=score)
        keys = ("rotation", "column", "row") if rules.taps else ("rotation", "column")
        chosen = [entries[choice][key] for key in keys] if choice in entries else None
        return {"choice": chosen, "placements": list(entries.values())}


def _entries(position: Position, after: Afterstates) -> dict[int, dict[str, Any]]:
    """Return where the piece lies, by slot. Under gravity, only where it can get to."""
    legal = after.legal[0].tolist()
    if position.rules.taps:
        places = enumerate(map(placement_at, after.lone[0].tolist()))
        return {
            slot: {"rotation": each.rotation, "column": each.column, "row": row, "fatal": False}
            for slot, (each, row) in places
            if legal[slot]
        }
    return {
        slot: {"rotation": each.rotation, "column": each.column, "fatal": not legal[slot]}
        for slot, each in enumerate(PLACEMENTS[position["piece"]])
        if legal[slot] or each.least_width <= position.rules.width
    }


@dataclass(frozen=True)
class _Scorers:
    """It makes a Scorer as `ready` makes a backend."""

    backend_name: str

    def __call__(self, players: list[Player]) -> Scorer:
        return Scorer(players[0], backend_of(players[0], self.backend_name))


def scorer_in(player: Player, position: Position, backend: str = defaults.BACKEND) -> Scorer:
    """Return the scorer of a player, with the weights that it has in a position."""
    scorer: Scorer = ready(_Scorers(backend), in_a_game(player, position["lines"], position.rules))
    return scorer
