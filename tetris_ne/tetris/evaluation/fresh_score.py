"""A score good to about 5%, in a limited time, by whichever way gets there sooner."""

import math

from tetris_ne.method.evaluation.fresh_score import SECONDS, USUAL_GAMES, FreshScore, score_in_time
from tetris_ne.tetris.engine.backend import Backend, Player
from tetris_ne.tetris.evaluation.matches import TetrisMatch
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.workers.pool import OnProgress, Pool

PRECISION = 0.05
# From about this length of a game, splitting needs fewer pieces for the same precision.
LONG_GAME_PIECES = 2500


def fresh_score(
    pool: Pool,
    player: Player,
    rules: Rules,
    backend: type[Backend],
    *,
    seed: int,
    expected_lines: float,
    max_pieces: int | None,
    on_progress: OnProgress,
) -> FreshScore:
    """Score a player by whole games if they have a limit or are short, and else by splitting."""
    game_pieces = min(expected_lines * rules.pieces_per_line, max_pieces or math.inf)
    if rules.last_line or game_pieces <= LONG_GAME_PIECES:
        match = TetrisMatch(
            player, rules, count=USUAL_GAMES, seed=seed, stop=max_pieces, backend=backend
        )
        if score := score_in_time(match, pool, on_progress):
            return score
    from tetris_ne.tetris.evaluation.estimate import estimate_mean  # loads Numba

    found = estimate_mean(
        pool,
        player,
        rules,
        seed=seed,
        seconds=SECONDS,
        on_seconds=lambda seconds: on_progress(seconds / SECONDS),
        precision=PRECISION,
    )
    return FreshScore(found.mean, found.ci95, games=0, pieces=found.pieces)
