"""A run of a study: trained, and then scored on games that all its runs share."""

import contextlib
import hashlib
import json
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.errors import InputError
from tetris_ne.files.atomic import write_text
from tetris_ne.files.documents import parse_json, without_infinity
from tetris_ne.files.text import read_text
from tetris_ne.method.evaluation.exam import Exam
from tetris_ne.method.evaluation.fresh_score import FreshScore
from tetris_ne.method.report.progress_picture import ProgressPicture
from tetris_ne.method.studies.design import first_difference, identity_of
from tetris_ne.method.training.config import Config
from tetris_ne.method.training.listener import Listener
from tetris_ne.method.training.run_folder import CONFIG, STATE, RunFolder
from tetris_ne.method.training.runs import carry_on
from tetris_ne.method.training.state import DamagedStateError, RunState, read_state
from tetris_ne.workers.core_time import compiling_seconds
from tetris_ne.workers.pool import Pool

FILE = "study-score.json"


@dataclass(frozen=True)
class Scored:
    """What a study takes from one run."""

    score: FreshScore
    luck: Floats  # [part of the games], as `luck_of_parts` gives it
    modules: int  # of the champion
    generation: int  # in which it arose. With 0 it is the untrained start
    pieces: int  # played for the fitness
    core_seconds: float  # of training
    costs: dict[int, float]  # the core-seconds up to each validated generation
    seconds: float  # by the clock, for training and scoring


@dataclass(frozen=True)
class StudyRun:
    """The work of one run: its config as the study has it, and how it is scored."""

    config: Config
    exam: Exam

    def __call__(self, folder: Path, pool: Pool, listener: Listener) -> Scored:
        """Train the run to its end, and score its champion."""
        if difference := self._edit(folder):
            raise InputError(
                f"its {CONFIG} is no longer the study's: {difference}. "
                "Move the run's folder away, and the study does it again"
            )
        compiling_before = compiling_seconds()
        run = carry_on(folder, None, pool, [listener, ProgressPicture()])
        state = read_state(folder / STATE)

        def on_progress(share: float) -> None:
            listener.working("scoring", share, run.generations, pool.pieces)

        start = time.monotonic()
        score, luck = self.exam.score(run.best.genes, pool, on_progress)
        compiling = compiling_seconds() - compiling_before
        seconds = max(run.seconds - compiling, 0) + time.monotonic() - start
        document = {
            "of": self._subject(state),
            "score": vars(score),
            "luck": luck.tolist(),
            "seconds": seconds,
        }
        write_text(folder / FILE, json.dumps(without_infinity(document)) + "\n")
        return _scored(state, score, luck, seconds)

    def saved(self, folder: Path) -> Scored | None:
        """Return the result that a folder holds, if it is of this very work.

        A score that was saved without its luck does not count, so its games are played again.
        """
        unreadable = DamagedStateError, ValueError, KeyError, TypeError, OverflowError
        with contextlib.suppress(*unreadable):
            document = parse_json(read_text(folder / FILE), FILE)
            state = read_state(folder / STATE)
            if document["of"] == self._subject(state) and not self._edit(folder):
                score = FreshScore.restored(**document["score"])
                luck = np.array(document["luck"], float)
                return _scored(state, score, luck, float(document["seconds"]))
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
            "game": self.exam.rules.keywords(),
            "games": self.exam.games,
            "budget": self.exam.budget,
        }


def _scored(state: RunState, score: FreshScore, luck: Floats, seconds: float) -> Scored:
    assert state.champion
    return Scored(
        score=score,
        luck=luck,
        modules=len(state.champion.genes),
        generation=state.champion.generation,
        pieces=state.pieces,
        core_seconds=state.core_seconds,
        costs=state.costs,
        seconds=seconds,
    )
