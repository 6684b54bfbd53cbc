"""Chooses the champion. The best of many validations is partly the luckiest, so a few play on."""

from dataclasses import replace

import numpy as np

from tetris_ne.evaluation.fresh_score import LONG_GAME_PIECES
from tetris_ne.evaluation.trials import MIN_SPLITTING_BUDGET, PARTS, Trial
from tetris_ne.game.games import PIECES_PER_LINE
from tetris_ne.training.state import Validated

FINALISTS = 3
# Of the length of a validation. It halves the noise.
_LENGTH = 4
_SPLITTING_BUDGETS = (PARTS * MIN_SPLITTING_BUDGET, 20_000_000)


def shortlisted(finalists: list[Validated], newest: Validated) -> list[Validated]:
    return sorted([*finalists, newest], key=lambda each: -each.score)[:FINALISTS]


def entrants(finalists: list[Validated], latest: Validated) -> list[Validated]:
    """The finalists and the last network, each once, less those that are clearly beaten."""
    ranked = sorted([*finalists, latest], key=lambda each: -each.score)
    chosen: list[Validated] = []
    for each in ranked:
        is_new = not any(np.array_equal(each.genes, other.genes) for other in chosen)
        if is_new and each.high >= ranked[0].low:
            chosen.append(each)
    return chosen


def play_off_trial(validation: Trial, best_score: float) -> Trial:
    """A longer validation, by splitting where games are too long for enough of them to end."""
    game_pieces = best_score * PIECES_PER_LINE
    if validation.splitting or validation.max_pieces or game_pieces <= LONG_GAME_PIECES:
        budget, games = (n and n * _LENGTH for n in (validation.budget, validation.games))
        return replace(validation, budget=budget, games=games)
    pieces = validation.budget or (validation.games or 0) * game_pieces
    budget = int(np.clip(_LENGTH * pieces, *_SPLITTING_BUDGETS))
    return Trial(validation.rules, budget=budget, splitting=True)
