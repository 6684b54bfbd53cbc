"""How a run measures the networks that may become its champion, where games may be very long."""

import logging
import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.method.evaluation.exam import Exam
from tetris_ne.method.evaluation.fresh_score import FreshScore
from tetris_ne.method.evaluation.statistics import Interval
from tetris_ne.method.fitness.validation import PLAY_OFF_LENGTH, Validation, Validator, played_score
from tetris_ne.tetris.engine.backend import Backend
from tetris_ne.tetris.engine.backends import backend_named
from tetris_ne.tetris.evaluation.exam import exam_of
from tetris_ne.tetris.evaluation.fresh_score import LONG_GAME_PIECES, fresh_score
from tetris_ne.tetris.evaluation.matches import TetrisMatch
from tetris_ne.tetris.evaluation.measure import Measure
from tetris_ne.tetris.evaluation.trials import (
    MIN_SPLITTING_BUDGET,
    PARTS,
    Trial,
    total,
    try_in_parts,
)
from tetris_ne.workers.pool import OnProgress, Pool

_LEAST_SPLITTING_BUDGET = PARTS * MIN_SPLITTING_BUDGET
_MOST_SPLITTING_BUDGET = 20_000_000
# Above this many lines, a thousand games take over five minutes.
_TOO_LONG_TO_PLAY = 200_000


class TetrisValidation(Measure, Validation):
    """The `validation` section, which may give a budget of pieces in place of whole games."""

    displaced_keys: ClassVar[dict[str, tuple[str, ...]]] = {
        "budget": ("games", "max_pieces"),
        "games": ("budget", "splitting"),
    }

    def validator(self, pool: Pool, backend: str) -> Validator:
        """Return what chooses the champion."""
        return PlayValidator(self.trial(), pool, backend_named(backend))

    def fresh_score(
        self,
        genes: Floats,
        pool: Pool,
        backend: str,
        *,
        seed: int,
        expected: float,
        on_progress: OnProgress,
    ) -> FreshScore:
        """Score a network by whole games if the `expected` score is low, and else by splitting."""
        return fresh_score(
            pool,
            genes,
            self.rules,
            backend_named(backend),
            seed=seed,
            expected_lines=expected,
            max_pieces=self.max_pieces,
            on_progress=on_progress,
        )

    def exam(self, games: int | None, pool: Pool) -> Exam:
        """Return how a study scores its champions, if a user asked for that many games."""
        return exam_of(self.rules, games, pool)

    def next_steps(self, run: str, score: FreshScore) -> list[str]:
        """Return what a user may do with a run, quoted for the shell, that scored so."""
        is_long = score.mean > _TOO_LONG_TO_PLAY or score.is_lower_bound
        command = "estimate" if is_long and self.rules.has_an_estimate else "evaluate --games 1000"
        return [
            f"Next: tetris-ne {command} {run}",
            f"See it play in your browser: tetris-ne page {run} --open",
        ]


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
        score, (low, high) = self._measured(self.trial, genes, seed, on_progress)
        rules = self.trial.rules
        never_died = high == math.inf or score == rules.last_line
        if never_died and not rules.scoring and not self._has_warned:
            self._has_warned = True
            logging.getLogger("tetris_ne").warning(
                f"{name} died too seldom in validation at {rules}, so that game cannot "
                "tell players apart. Make it harder, as by a lower height, or play more of it"
            )
        return score, (low, high)

    def play_off(self, genes: Floats, best: float, seed: int, on_progress: OnProgress) -> float:
        """Have a finalist play the games of the play-off."""
        score, _ = self._measured(play_off_trial(self.trial, best), genes, seed, on_progress)
        return score

    def _measured(
        self, trial: Trial, genes: Floats, seed: int, on_progress: OnProgress
    ) -> tuple[float, Interval]:
        if trial.games:
            keys: dict[str, Any] = {"count": trial.games, "seed": seed, "stop": trial.max_pieces}
            match = TetrisMatch(genes, trial.rules, backend=self.backend, **keys)
            score = played_score(match, self.pool, on_progress)
            return score.mean, score.ci95
        parts = try_in_parts(self.pool, genes, trial, seed, self.backend, on_progress)
        return float(trial.score(total(parts))), trial.interval(parts)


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
