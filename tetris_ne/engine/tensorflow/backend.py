"""The TensorFlow backend: NumPy makes the afterstates of many games, and the model scores them."""

import threading
from collections.abc import Sequence

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import OnPieces, Player
from tetris_ne.errors import InputError
from tetris_ne.game.baselines import Baseline
from tetris_ne.game.batch import afterstates, best_slots
from tetris_ne.game.pieces import FIRST_PLACEMENTS, PLACEMENT_COUNT, ROWS
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import pieces_at, thresholds
from tetris_ne.network.genes import can_vary, decode
from tetris_ne.network.keras_model import GROUP, as_table, traced_model
from tetris_ne.network.tf_import import tf

_MODULES_PER_STEP = 4096  # games times modules: bounds a step's memory and time
_TRACING = threading.Lock()


class TensorFlowBackend:
    batch = 256

    def __init__(self, players: Sequence[Player]) -> None:
        networks = [decode(player) for player in players if not isinstance(player, Baseline)]
        if len(networks) < len(players):
            raise InputError("a baseline is not a network, so it needs --backend compiled")
        self._first = networks[0]
        self._weights = np.array([modules["weight"] for modules in networks])
        self._tables = np.array([as_table(m, can_vary(m) & (m["weight"] != 0)) for m in networks])
        self._step = max(_MODULES_PER_STEP // len(self._first), 1)
        with _TRACING:
            self._model = traced_model()

    def advance(self, games: Array, rules: Rules, restart: bool, on_pieces: OnPieces) -> None:
        cuts = thresholds(rules.odds)
        while True:
            running = (games["drawn"] < games["stop"]) & (restart | (games["deaths"] == 0))
            players, numbers = (index[: self._step] for index in np.nonzero(running))
            if not len(players):
                return
            batch = games[players, numbers]
            pieces = pieces_at(batch["key"], batch["drawn"], cuts)
            after = afterstates(batch["rows"], pieces, rules)
            slots = best_slots(self._scores(players, after.boards, after.legal), after.legal)
            alive = np.flatnonzero(slots >= 0)
            batch["drawn"] += 1
            batch["deaths"] += slots < 0
            batch["lines"][alive] += after.lines[alive, slots[alive]]
            batch["rows"][alive] = after.boards[alive, slots[alive], 2]
            batch["rows"][restart & (slots < 0)] = 0
            games[players, numbers] = batch
            on_pieces(len(batch))

    def margins(self, rows: Array, rules: Rules) -> Floats:
        margins = np.full((len(rows), PLACEMENT_COUNT), np.inf)
        for piece in np.flatnonzero(rules.odds):
            after = afterstates(rows, np.full(len(rows), piece), rules)
            scores = self._scores(np.zeros(len(rows), int), after.boards, after.legal)
            best = scores.max(axis=1, keepdims=True, where=after.legal, initial=-np.inf)
            first, end = FIRST_PLACEMENTS[piece : piece + 2]
            margins[:, first:end] = np.where(after.legal, best - scores, np.inf)[:, : end - first]
        return margins

    def outputs(self, boards: Array, rules: Rules) -> Array:
        groups = np.pad(boards, ((0, -len(boards) % GROUP), (0, 0), (0, 0)))
        groups = groups.reshape(-1, GROUP, 3, ROWS)
        table = as_table(self._first, np.ones(len(self._first), bool))
        outputs = np.empty((len(groups), GROUP, len(table)), np.float32)
        for start in range(0, len(groups), self._step):
            part = groups[start : start + self._step]
            tables = np.repeat(table[None], len(part), axis=0)
            by_module = self._run(part, tables, np.zeros(tables.shape[:2]))[0]
            outputs[start : start + self._step] = by_module.transpose(0, 2, 1)
        return outputs.reshape(-1, len(table))[: len(boards)].T

    def _scores(self, players: Array, boards: Array, legal: Array) -> Floats:
        wanted: Array = np.asarray(legal.reshape(-1, GROUP).any(axis=1))
        scores = np.zeros((len(wanted), GROUP))
        if wanted.any():
            owners = players.repeat(len(wanted) // len(players))[wanted]
            groups = boards.reshape(-1, GROUP, 3, ROWS)[wanted]
            scores[wanted] = self._run(groups, self._tables[owners], self._weights[owners])[1]
        return scores.reshape(legal.shape)

    def _run(self, groups: Array, tables: Array, weights: Floats) -> list[Floats]:
        boards = groups.transpose(0, 2, 1, 3).astype(np.int32)
        return [each.numpy() for each in self._model(*map(tf.constant, (boards, tables, weights)))]
