"""How a run measures the networks that may become its champion."""

import logging
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.method.evaluation.fresh_score import LONG_GAME_PIECES
from tetris_ne.method.evaluation.statistics import Interval
from tetris_ne.tetris.engine.backend import Backend
from tetris_ne.tetris.evaluation.trials import (
    MIN_SPLITTING_BUDGET,
    PARTS,
    Trial,
    total,
    try_in_parts,
)
from tetris_ne.workers.pool import OnProgress, Pool

# The play-off is this many times as long as a validation, which halves the noise.
PLAY_OFF_LENGTH = 4
_LEAST_SPLITTING_BUDGET = PARTS * MIN_SPLITTING_BUDGET
_MOST_SPLITTING_BUDGET = 20_000_000


class Validator(Protocol):
    """A test of networks, [module, 32]. All that get the same seed meet the same test."""

    def validate(
        self, genes: Floats, name: str, seed: int, on_progress: OnProgress
    ) -> tuple[float, Interval]:
        """Return a network's score with its 95% interval. Its `name` is for messages."""

    def play_off(self, genes: Floats, best: float, seed: int, on_progress: OnProgress) -> float:
        """Return a finalist's score in a longer test, which suits the `best` validated score."""


@dataclass
class PlayValidator:
    """Validation by a network's score per game."""

    trial: Trial
    pool: Pool
    backend: type[Backend]
    _has_warned: bool = False

    def validate(
        self, genes: Floats, name: str, seed: int, on_progress: OnProgress
    ) -> tuple[float, Interval]:
        """Have a network play the validation games."""
        parts = try_in_parts(self.pool, genes, self.trial, seed, self.backend, on_progress)
        if self.trial.is_blind(parts) and not self._has_warned:
            self._has_warned = True
            logging.getLogger("tetris_ne").warning(
                f"{name} never died in validation at {self.trial.rules}, so that game cannot tell "
                "players apart. Make it harder, as by a lower height, or play more of it"
            )
        return float(self.trial.score(total(parts))), self.trial.interval(parts)

    def play_off(self, genes: Floats, best: float, seed: int, on_progress: OnProgress) -> float:
        """Have a finalist play the games of the play-off."""
        trial = play_off_trial(self.trial, best)
        parts = try_in_parts(self.pool, genes, trial, seed, self.backend, on_progress)
        return float(trial.score(total(parts)))


def play_off_trial(validation: Trial, best_score: float) -> Trial:
    """Return a longer validation, by splitting where games are too long for enough to end."""
    game_pieces = best_score * validation.rules.pieces_per_line
    has_an_end = validation.max_pieces or validation.rules.last_line
    if validation.splitting or has_an_end or game_pieces <= LONG_GAME_PIECES:
        if validation.games:
            return replace(validation, games=PLAY_OFF_LENGTH * validation.games)
        return replace(validation, budget=PLAY_OFF_LENGTH * (validation.budget or 0))
    pieces = validation.budget or (validation.games or 0) * game_pieces
    budget = int(np.clip(PLAY_OFF_LENGTH * pieces, _LEAST_SPLITTING_BUDGET, _MOST_SPLITTING_BUDGET))
    return Trial(validation.rules, budget=budget, splitting=True)
