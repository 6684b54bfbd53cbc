"""How the champions of a study are scored, all on the same games."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.method.evaluation.evaluate import new_match, scores_of, summarise
from tetris_ne.method.evaluation.fresh_score import FreshScore
from tetris_ne.method.evaluation.statistics import capped, luck_of_parts
from tetris_ne.method.games import game_of
from tetris_ne.method.interface import Rules
from tetris_ne.workers.pool import OnProgress, Pool

# `evaluate` plays the same games by default. Those of training have seeds that no user can give.
SEED = 0
USUAL_GAMES = 1000
_MOST_PARTS = 100  # of the games, whose luck is kept


@dataclass(frozen=True)
class Exam:
    """Some whole games. A game may have another kind, which estimates from a `budget` of pieces."""

    rules: Rules
    games: int | None
    budget: int | None = None

    def score(
        self, genes: Floats, pool: Pool, on_progress: OnProgress
    ) -> tuple[FreshScore, Floats]:
        """Return a champion's score, and the luck of each part of its games."""
        games = self.games or USUAL_GAMES
        match = new_match(genes, self.rules, games=games, seed=SEED, max_pieces=None)
        match.play(pool, lambda _: on_progress(match.ended / games))
        played = summarise(match)
        assert played
        scores = capped(scores_of(played), game_of(self.rules).arena.limit(self.rules))
        return FreshScore.of(played, self.rules), luck_of_games(scores)

    def warn_if_long(self, pool: Pool) -> bool:
        """Warn if it will take long for any champion, and tell whether it will."""
        return False


def luck_of_games(scores: Floats) -> Floats:
    """Return the luck of some whole games, in parts of consecutive ones."""
    parts = np.arange(len(scores)) * min(len(scores), _MOST_PARTS) // len(scores)
    return luck_of_parts(np.bincount(parts, weights=scores), np.bincount(parts))
