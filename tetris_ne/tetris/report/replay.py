"""One game move by move, with the reasons for each choice."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.method.streams import game_keys
from tetris_ne.tetris.engine.backend import Player
from tetris_ne.tetris.engine.backends import backend_of
from tetris_ne.tetris.evaluation.ranking import ranked_moves
from tetris_ne.tetris.evaluation.scorer import Scorer
from tetris_ne.tetris.game import turn
from tetris_ne.tetris.game.batch import lone_pieces
from tetris_ne.tetris.game.colours import cleared, paint
from tetris_ne.tetris.game.games import new_games
from tetris_ne.tetris.game.pieces import NO_MOVE, SWAP
from tetris_ne.tetris.game.positions import Position
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.game.scorings import TETRIS, plain_points
from tetris_ne.tetris.insight.explanation import Rated, rated_against
from tetris_ne.tetris.insight.reasons import Reasoner


@dataclass(frozen=True)
class Frame:
    """One move of a replay, with the totals so far."""

    painted: Array  # s′: the piece has locked, and full lines are still there
    piece: list[int]  # s′ − s
    pieces: int
    lines: int
    points: float | None  # in a scored game
    tetrises: int
    waiting: dict[str, int]  # the pieces "next" and "held", where there are such
    runner_up: Rated | None  # if there was a choice

    @property
    def tetris_rate(self) -> float:
        """Return the share of the lines so far that were cleared four at a time."""
        return TETRIS * self.tetrises / max(self.lines, 1)


def replay(player: Player, rules: Rules, seed: int) -> Iterator[Frame]:
    """Yield the moves of game 0 of a seed, until it ends."""
    scorer = Scorer(player, backend_of(player))
    reasoner = Reasoner(player, scorer, rules)
    games = new_games(game_keys(seed, np.zeros(1)))[0]
    painted = np.zeros((rules.height, rules.width), np.uint8)
    while not turn.is_finished(games, rules)[0]:
        games = turn.after_dealing(games, rules)
        position = Position(games, rules)
        choice = scorer.choice(position)
        if choice == NO_MOVE:
            return
        if choice == SWAP:
            games = turn.after_swapping(games)
            continue
        slots = np.array([choice])
        piece = lone_pieces(games["rows"], games["piece"], slots, rules)[0].tolist()
        games = turn.after_placing(games, slots, rules)
        painted = paint(painted, piece, position["piece"])
        moves = ranked_moves(scorer, position)
        yield Frame(
            painted=painted,
            piece=piece,
            pieces=int(games["drawn"][0]),
            lines=int(games["lines"][0]),
            points=plain_points(games["points"][0]) if rules.scoring else None,
            tetrises=int(games["tetrises"][0]),
            waiting=position.named_pieces,
            runner_up=rated_against(moves, 1, reasoner) if len(moves) > 1 else None,
        )
        painted = cleared(painted)
