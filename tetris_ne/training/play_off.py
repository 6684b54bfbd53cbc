"""Chooses the champion. The best of many validations is partly the luckiest, so a few play on."""

from dataclasses import replace

import numpy as np

from tetris_ne.evaluation.fresh_score import LONG_GAME_PIECES
from tetris_ne.evaluation.trials import MIN_SPLITTING_BUDGET, PARTS, Trial
from tetris_ne.game.games import PIECES_PER_LINE
from tetris_ne.training.state import Validated

_FINALISTS = 3
# The play-off is this many times as long as a validation, which halves the noise.
_LENGTH = 4
_LEAST_SPLITTING_BUDGET = PARTS * MIN_SPLITTING_BUDGET
_MOST_SPLITTING_BUDGET = 20_000_000


def shortlisted(finalists: list[Validated], newest: Validated) -> list[Validated]:
    """Return the best few of the finalists and a newly validated network, the best first."""
    return _best_first([*finalists, newest])[:_FINALISTS]


def entrants(finalists: list[Validated], latest: Validated) -> list[Validated]:
    """Return the finalists and the last network, each once, less those that are clearly beaten."""
    ranked = _best_first([*finalists, latest])
    chosen: list[Validated] = []
    for each in ranked:
        is_new = not any(np.array_equal(each.genes, other.genes) for other in chosen)
        if is_new and each.high >= ranked[0].low:
            chosen.append(each)
    return chosen


def play_off_trial(validation: Trial, best_score: float) -> Trial:
    """Return a longer validation, by splitting where games are too long for enough to end."""
    game_pieces = best_score * PIECES_PER_LINE
    if validation.splitting or validation.max_pieces or game_pieces <= LONG_GAME_PIECES:
        if validation.games:
            return replace(validation, games=_LENGTH * validation.games)
        return replace(validation, budget=_LENGTH * (validation.budget or 0))
    pieces = validation.budget or (validation.games or 0) * game_pieces
    budget = int(np.clip(_LENGTH * pieces, _LEAST_SPLITTING_BUDGET, _MOST_SPLITTING_BUDGET))
    return Trial(validation.rules, budget=budget, splitting=True)


def _best_first(networks: list[Validated]) -> list[Validated]:
    return sorted(networks, key=lambda each: -each.score)
