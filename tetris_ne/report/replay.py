"""One game move by move, with each module's share in each choice."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.backend import Player
from tetris_ne.engine.backends import backend_of
from tetris_ne.engine.stepped.by_values import OUTPUTS
from tetris_ne.evaluation.scorer import Scored, Scorer
from tetris_ne.game.baselines import ALL_FEATURES, Baseline
from tetris_ne.game.batch import Board, trimmed
from tetris_ne.game.board_values import BoardValues
from tetris_ne.game.colours import cleared, paint
from tetris_ne.game.games import new_games
from tetris_ne.game.pieces import NO_PIECE, SWAP
from tetris_ne.game.positions import Position
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import deal, game_keys, swap_pieces, take_pieces
from tetris_ne.network.genes import AFTER, PIECE
from tetris_ne.network.module import Module
from tetris_ne.report.inspection import Finding, inspect_network

SHOWN_SHARES = 6
_STUDIED_MOVES = 400  # enough to tell which modules are known features


@dataclass(frozen=True)
class Share:
    """This is a module's share in the lead of the choice over the runner-up. Positive is for it."""

    label: str
    module: Module | None
    share: float


@dataclass(frozen=True)
class Frame:
    """This is one move of a replay, with the lines and pieces so far."""

    painted: Array  # s′: the piece has locked, and full lines are still there
    piece: list[int]  # s′ − s
    pieces: int
    lines: int
    waiting: dict[str, int]  # the pieces "next" and "held", where there are such
    shares: list[Share]  # the largest


def _label(finding: Finding) -> str:
    """Return the known feature that a module is or is close to, or else what it counts."""
    module = finding.module
    if finding.exact:
        what = finding.feature
    elif finding.feature:
        what = f"close to {finding.feature}"
    elif module.loop:
        what = f"new: depth {module.loop}wards"
    else:
        what = "new: pattern" if module.shape == "square" else f"new: {module.shape} pattern"
    where = " of the piece" if module.input == "piece" and not finding.feature else ""
    return f"#{finding.index} {what}{where}"


def _shares(scored: Scored, weights: Array) -> list[tuple[int, float]]:
    others = np.where(scored.legal, scored.scores, -np.inf)
    others[scored.choice] = -np.inf
    if not np.isfinite(others).any():
        return []
    leads = (scored.outputs[scored.choice] - scored.outputs[others.argmax()]) * weights
    largest = np.argsort(-np.abs(leads), kind="stable")[:SHOWN_SHARES]
    return [(int(i), float(leads[i] / np.abs(leads).sum())) for i in largest if leads[i]]


def replay(player: Player, rules: Rules, seed: int) -> Iterator[Frame]:
    """Yield the moves of game 0 of a seed, until it ends."""
    reasons: list[tuple[str, Module | None]]
    if isinstance(player, Baseline):
        reasons = [(name, None) for name in ALL_FEATURES]
    elif isinstance(player, BoardValues):
        reasons = [(name, None) for name in OUTPUTS]
    else:
        findings = inspect_network(player, rules, _STUDIED_MOVES, seed, lambda _: None)
        reasons = [(_label(finding), finding.module) for finding in findings]
    scorer = Scorer(player, backend_of(player))
    game = new_games(game_keys(seed, np.zeros(1)))[0]
    board: Board = ()
    painted = np.zeros((rules.height, rules.width), np.uint8)
    lines = 0
    while True:
        deal(game, rules)
        piece, known = game["queue"][0] - 1
        held = game["held"][0] - 1
        scored = scorer.score(Position(board, piece, rules, known, held, not game["swapped"][0]))
        if scored.choice < 0:
            return
        if scored.choice == SWAP:
            swap_pieces(game, np.array([0]))
            continue
        take_pieces(game)
        boards = scored.boards[scored.choice].tolist()
        painted = paint(painted, boards[PIECE], piece)
        lines += int(scored.lines[scored.choice])
        shares = [Share(*reasons[index], share) for index, share in _shares(scored, scorer.weights)]
        waiting = {"next": known, "held": held}
        waiting = {name: each for name, each in waiting.items() if each != NO_PIECE}
        yield Frame(painted, boards[PIECE], int(game["drawn"][0]), lines, waiting, shares)
        board = trimmed(tuple(boards[AFTER]))
        painted = cleared(painted)
