"""One game move by move, with each module's share in each choice."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.backend import Player
from tetris_ne.engine.backends import backend_named
from tetris_ne.evaluation.scorer import Scored, Scorer
from tetris_ne.game.baselines import FEATURES, Baseline
from tetris_ne.game.boards import Board, trimmed
from tetris_ne.game.colours import cleared, paint
from tetris_ne.game.pieces import WIDTH
from tetris_ne.game.positions import Position
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import game_keys, pieces_at, thresholds
from tetris_ne.network.genes import AFTER, PIECE
from tetris_ne.network.module import Module

SHOWN_SHARES = 6


@dataclass(frozen=True)
class Frame:
    painted: Array  # s′: the piece has locked, and full lines are still there
    pieces: int
    lines: int
    # The modules that differ most between the choice and the runner-up; positive is in favour.
    shares: list[tuple[str, float]]


def _label(index: int, module: Module) -> str:
    walks = module.shape == "square" and module.loop and not module.flip
    taps = module.taps if module.shape == "square" else module.shape
    return f"#{index} {taps}" + (f" {module.loop}" if walks else "")


def _shares(scored: Scored, weights: Array, labels: list[str]) -> list[tuple[str, float]]:
    others = np.where(scored.legal, scored.scores, -np.inf)
    others[scored.choice] = -np.inf
    if not np.isfinite(others).any():
        return []
    leads = (scored.outputs[scored.choice] - scored.outputs[others.argmax()]) * weights
    largest = np.argsort(-np.abs(leads), kind="stable")[:SHOWN_SHARES]
    return [(labels[i], float(leads[i] / np.abs(leads).sum())) for i in largest if leads[i]]


def replay(player: Player, rules: Rules, seed: int) -> Iterator[Frame]:
    """Game 0 of a seed, until it ends."""
    if isinstance(player, Baseline):
        labels = list(FEATURES)
    else:
        labels = [_label(index, Module.from_genes(genes)) for index, genes in enumerate(player)]
    scorer, key, cuts = (
        Scorer(player, backend_named("compiled")),
        game_keys(seed, np.zeros(1)),
        thresholds(rules.odds),
    )
    board: Board = ()
    painted, lines = np.zeros((rules.height, WIDTH), np.uint8), 0
    for drawn in itertools.count():
        piece = int(pieces_at(key, np.array([drawn]), cuts)[0])
        scored = scorer.score(Position(board, piece, rules))
        if scored.choice < 0:
            return
        boards = scored.boards[scored.choice].tolist()
        painted = paint(painted, boards[PIECE], piece)
        lines += int(scored.lines[scored.choice])
        yield Frame(painted, drawn + 1, lines, _shares(scored, scorer.weights, labels))
        board, painted = trimmed(tuple(boards[AFTER])), cleared(painted)
