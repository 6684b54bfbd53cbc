"""A run of a study: trained, and then scored on games that all its runs share."""

import contextlib
import hashlib
import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from tetris_ne.errors import InputError
from tetris_ne.evaluation.trials import Score, Trial
from tetris_ne.studies.design import first_difference, identity_of
from tetris_ne.support.documents import parse_json, without_infinity
from tetris_ne.support.pool import Pool
from tetris_ne.support.text import read_text
from tetris_ne.support.writing import write_text
from tetris_ne.training.config import Config
from tetris_ne.training.progress import Listener
from tetris_ne.training.run_folder import CONFIG, STATE, RunFolder
from tetris_ne.training.runs import continue_run
from tetris_ne.training.state import DamagedStateError, RunState, read_state

FILE = "study-score.json"
# `evaluate` plays the same games by default. Those of training have seeds that no user can give.
SEED = 0


@dataclass(frozen=True)
class Scored:
    """What a study takes from one run."""

    score: Score
    modules: int  # of the champion
    generation: int  # in which it arose. With 0 it is the untrained start
    pieces: int  # played for the fitness
    core_seconds: float  # of training
    costs: dict[int, float]  # the core-seconds up to each validated generation


@dataclass(frozen=True)
class StudyRun:
    """The work of one run: its config as the study has it, and how it is scored."""

    config: Config
    test: Trial

    def __call__(self, folder: Path, pool: Pool, listener: Listener) -> Scored:
        """Train the run to its end, and score its champion."""
        if difference := self._edit(folder):
            raise InputError(
                f"its {CONFIG} is no longer the study's: {difference}. "
                "Move the run's folder away, and the study does it again"
            )
        run = continue_run(folder, None, pool, [listener])
        state = read_state(folder / STATE)

        def on_progress(share: float) -> None:
            listener.working("testing", share, run.generations, pool.moves)

        score = self.test.score(run.best.genes, SEED, pool, on_progress).quoted()
        residuals = score.residuals.tolist()
        document = {"of": self._subject(state), "score": score.keys(), "luck": residuals}
        write_text(folder / FILE, json.dumps(without_infinity(document)) + "\n")
        return _scored(state, score)

    def saved(self, folder: Path) -> Scored | None:
        """Return the result that a folder holds, if it is of this very work.

        A score that was saved without its residuals does not count, so its games are played again.
        """
        unreadable = DamagedStateError, ValueError, KeyError, TypeError, OverflowError
        with contextlib.suppress(*unreadable):
            document = parse_json(read_text(folder / FILE), FILE)
            state = read_state(folder / STATE)
            if document["of"] == self._subject(state) and not self._edit(folder):
                score = Score.restored(**document["score"])
                return _scored(state, replace(score, residuals=np.array(document["luck"], float)))
        return None

    def _edit(self, folder: Path) -> str | None:
        """Return in words how the run's config differs, as it does once `resume` extends it."""
        own = RunFolder(folder).read_config()
        wanted = identity_of(self.config) | {"seed": self.config.seed}
        return first_difference(wanted, identity_of(own) | {"seed": own.seed})

    def _subject(self, state: RunState) -> dict[str, Any]:
        """Return all that decides the score."""
        champion = state.champion.genes.tobytes() if state.champion else b""
        return {
            "champion": hashlib.sha256(champion).hexdigest(),
            "game": self.test.rules.keywords(),
            "games": self.test.games,
            "budget": self.test.budget,
        }


def _scored(state: RunState, score: Score) -> Scored:
    assert state.champion
    return Scored(
        score=score,
        modules=len(state.champion.genes),
        generation=state.champion.generation,
        pieces=state.pieces,
        core_seconds=state.core_seconds,
        costs=state.costs,
    )
