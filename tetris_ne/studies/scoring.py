"""A run of a study: trained, and then scored on games that all its runs share."""

import contextlib
import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from tetris_ne.errors import InputError
from tetris_ne.evaluation.trials import Score, Trial
from tetris_ne.method.stage import NOTHING_CUSTOM, Custom
from tetris_ne.studies.design import first_difference, identity_of
from tetris_ne.support.arrays import Floats
from tetris_ne.support.documents import json_line, parse_json
from tetris_ne.support.pool import OnProgress, Pool, unwatched
from tetris_ne.support.text import read_text
from tetris_ne.support.writing import write_text
from tetris_ne.training.config import Config
from tetris_ne.training.preparing import stage_plan
from tetris_ne.training.progress import Listener
from tetris_ne.training.run_folder import CONFIG, STATE, RunFolder
from tetris_ne.training.runs import continue_run
from tetris_ne.training.state import DamagedStateError, RunState, read_state

FILE = "study-score.json"
_START_FILE = "study-start.json"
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
    custom: Custom = NOTHING_CUSTOM

    def __call__(self, folder: Path, pool: Pool, listener: Listener) -> Scored:
        """Train the run to its end, and score its champion."""
        if difference := self._edit(folder):
            raise InputError(
                f"its {CONFIG} is no longer the study's: {difference}. "
                "Move the run's folder away, and the study does it again"
            )
        run = continue_run(folder, None, pool, [listener], self.custom)
        state = read_state(folder / STATE)

        def on_progress(share: float) -> None:
            listener.working("testing", share, run.generations, pool.moves)

        assert state.champion
        return _scored(
            self.config, state, self._tested(state.champion.genes, folder / FILE, pool, on_progress)
        )

    def saved(self, folder: Path) -> Scored | None:
        """Return the result that a folder holds, if it is of this very work."""
        with contextlib.suppress(DamagedStateError, InputError):
            state = read_state(folder / STATE)
            score = state.champion and self._saved_score(state.champion.genes, folder / FILE)
            if score and not self._edit(folder):
                return _scored(self.config, state, score)
        return None

    def score_of_the_start(self, folder: Path, pool: Pool) -> Score:
        """Return what the run's start scores on the same games."""
        genes = RunFolder(folder).start()
        path = folder / _START_FILE
        return self._saved_score(genes, path) or self._tested(genes, path, pool, unwatched)

    def _tested(self, genes: Floats, path: Path, pool: Pool, on_progress: OnProgress) -> Score:
        backend = stage_plan(self.config, 0, self.custom).genome.backend()
        score = replace(self.test, backend=backend).score(genes, SEED, pool, on_progress).quoted()
        residuals = score.residuals.tolist()
        document = {"of": self._subject(genes), "score": score.keys(), "luck": residuals}
        write_text(path, json_line(document))
        return score

    def _saved_score(self, genes: Floats, path: Path) -> Score | None:
        """A score that was saved without its residuals does not count."""
        with contextlib.suppress(ValueError, KeyError, TypeError, OverflowError):
            document = parse_json(read_text(path), path.name)
            if document["of"] == self._subject(genes):
                score = Score.restored(**document["score"])
                return replace(score, residuals=np.array(document["luck"], float))
        return None

    def _edit(self, folder: Path) -> str | None:
        """Return in words how the run's config differs, as it does once `resume` extends it."""
        own = RunFolder(folder).read_config()
        wanted = identity_of(self.config) | {"seed": self.config.seed}
        return first_difference(wanted, identity_of(own) | {"seed": own.seed})

    def _subject(self, genes: Floats) -> dict[str, Any]:
        """Return all that decides the score."""
        return {
            "champion": hashlib.sha256(genes.tobytes()).hexdigest(),
            "game": self.test.rules.keywords(),
            "games": self.test.games,
            "budget": self.test.budget,
        }


def _scored(config: Config, state: RunState, score: Score) -> Scored:
    assert state.champion
    return Scored(
        score=score,
        modules=config.genome.size(state.champion.genes),
        generation=state.champion.generation,
        pieces=state.pieces,
        core_seconds=state.core_seconds,
        costs=state.costs,
    )
