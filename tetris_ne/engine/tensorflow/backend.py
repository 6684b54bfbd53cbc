"""The TensorFlow backend: NumPy makes the afterstates of many games, and Keras scores them."""

import functools
from collections.abc import Sequence

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import OnPieces, Player
from tetris_ne.engine.tensorflow.outputs import module_outputs
from tetris_ne.engine.tensorflow.scores import Scores
from tetris_ne.errors import InputError
from tetris_ne.game.baselines import Baseline
from tetris_ne.game.batch import Afterstates, afterstates, best_slots
from tetris_ne.game.pieces import FIRST_PLACEMENTS, MAX_PLACEMENTS, PLACEMENT_COUNT
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import deal, take_pieces
from tetris_ne.network.genes import AFTER, decode

_GAMES_PER_STEP = 1024  # bounds a step's memory and time


class TensorFlowBackend:
    """This backend scores the placements of many players and games in one TensorFlow call."""

    batch = 256

    def __init__(self, players: Sequence[Player]) -> None:
        self._networks = [decode(player) for player in players if not isinstance(player, Baseline)]
        if len(self._networks) < len(players):
            raise InputError("a baseline is not a network, so it needs --backend compiled")

    @functools.cached_property
    def _scores(self) -> Scores:
        return Scores(self._networks)

    def advance(self, games: Array, rules: Rules, restart: bool, on_pieces: OnPieces) -> None:
        """Play the games [player, game] in place, each to its `stop` or its end."""
        while True:
            running = (games["drawn"] < games["stop"]) & (restart | (games["deaths"] == 0))
            players, numbers = np.argwhere(running)[:_GAMES_PER_STEP].T
            if not len(players):
                return
            batch = games[players, numbers]
            deal(batch, rules)
            pieces, known = batch["queue"].T - 1
            take_pieces(batch)
            after = afterstates(batch["rows"], pieces, rules)
            scores = self._scores.of_afterstates(players, after)
            if rules.preview:
                scores = self._pair_scores(players, after, scores, known, rules)
            slots = best_slots(scores, after.legal)
            batch["slot"] = slots
            alive = np.flatnonzero(slots >= 0)
            restarted = restart & (slots < 0)
            batch["deaths"] += slots < 0
            batch["lines"][alive] += after.lines[alive, slots[alive]]
            batch["rows"][alive] = after.boards[alive, slots[alive], AFTER]
            for name in ("rows", "queue", "dealt"):
                batch[name][restarted] = 0
            games[players, numbers] = batch
            on_pieces(len(batch))

    def _pair_scores(
        self, players: Array, after: Afterstates, alone: Floats, known: Array, rules: Rules
    ) -> Floats:
        """Return each first move's best pair, [board, slot], or `alone` if no pair survives."""
        pairs = np.full(alone.shape, -np.inf)
        ranked = np.argsort(-alone, axis=1, kind="stable")
        for slots in ranked.T:
            has_room = np.isfinite(pairs).sum(axis=1) < (rules.expand or MAX_PLACEMENTS)
            index = np.flatnonzero(has_room & after.legal[np.arange(len(slots)), slots])
            if not len(index):
                break
            rows = after.boards[index, slots[index], AFTER]
            owners = players[index]
            first_moves = alone[index, slots[index]] - self._scores.of_boards(owners, rows)
            second_after = afterstates(rows, known[index], rules)
            second_moves = self._scores.of_afterstates(owners, second_after)
            pairs[index, slots[index]] = first_moves + second_moves.max(axis=1)
        return np.where(np.isfinite(pairs).any(axis=1, keepdims=True), pairs, alone)

    def margins(self, rows: Array, rules: Rules) -> Floats:
        """Return how far each placement scores below its piece's best, as [board, placement]."""
        coming = np.flatnonzero(rules.odds)
        margins = np.full((len(rows), PLACEMENT_COUNT), np.inf)
        after = afterstates(np.tile(rows, (len(coming), 1)), coming.repeat(len(rows)), rules)
        scores = self._scores.of_afterstates(np.zeros(len(after.legal), int), after)
        behind = np.nan_to_num(scores.max(axis=1, keepdims=True)) - scores
        for piece, own in zip(coming, np.split(behind, len(coming)), strict=True):
            first, end = FIRST_PLACEMENTS[piece : piece + 2]
            margins[:, first:end] = own[:, : end - first]
        return margins

    def outputs(self, boards: Array, rules: Rules) -> Array:
        """Return the first network's outputs, [module, placement]."""
        return module_outputs(self._networks[0], np.ascontiguousarray(boards, np.uint16))
