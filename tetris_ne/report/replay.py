"""One game move by move, with the reasons for each choice."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.backend import Player
from tetris_ne.engine.backends import backend_of
from tetris_ne.evaluation.ranking import ranked_moves
from tetris_ne.evaluation.scorer import Scorer
from tetris_ne.game.batch import Board, trimmed
from tetris_ne.game.colours import cleared, paint
from tetris_ne.game.games import new_games
from tetris_ne.game.pieces import NO_PIECE, SWAP
from tetris_ne.game.positions import Position
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import deal, game_keys, swap_pieces, take_pieces
from tetris_ne.insight.explanation import Rated, rated_against
from tetris_ne.insight.reasons import Reasoner
from tetris_ne.network.genes import AFTER, PIECE


@dataclass(frozen=True)
class Frame:
    """One move of a replay, with the lines and pieces so far."""

    painted: Array  # s′: the piece has locked, and full lines are still there
    piece: list[int]  # s′ − s
    pieces: int
    lines: int
    waiting: dict[str, int]  # the pieces "next" and "held", where there are such
    runner_up: Rated | None  # if there was a choice


def replay(player: Player, rules: Rules, seed: int) -> Iterator[Frame]:
    """Yield the moves of game 0 of a seed, until it ends."""
    scorer = Scorer(player, backend_of(player))
    reasoner = Reasoner(player, scorer, rules)
    game = new_games(game_keys(seed, np.zeros(1)))[0]
    board: Board = ()
    painted = np.zeros((rules.height, rules.width), np.uint8)
    lines = 0
    while True:
        deal(game, rules)
        piece, known = game["queue"][0] - 1
        held = game["held"][0] - 1
        position = Position(board, piece, rules, known, held, not game["swapped"][0])
        scored = scorer.score(position)
        if scored.choice < 0:
            return
        if scored.choice == SWAP:
            swap_pieces(game, np.array([0]))
            continue
        take_pieces(game)
        boards = scored.boards[scored.choice].tolist()
        painted = paint(painted, boards[PIECE], piece)
        lines += int(scored.lines[scored.choice])
        moves = ranked_moves(scorer, position)
        runner_up = rated_against(moves, 1, reasoner) if len(moves) > 1 else None
        waiting = {"next": known, "held": held}
        waiting = {name: each for name, each in waiting.items() if each != NO_PIECE}
        yield Frame(painted, boards[PIECE], int(game["drawn"][0]), lines, waiting, runner_up)
        board = trimmed(tuple(boards[AFTER]))
        painted = cleared(painted)
