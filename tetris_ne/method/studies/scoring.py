"""A run of a study: trained, and then scored on games that all its runs share."""

import contextlib
import hashlib
import json
import logging
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.display.words import duration
from tetris_ne.errors import InputError
from tetris_ne.files.atomic import write_text
from tetris_ne.files.strict_json import parse_json, without_infinity
from tetris_ne.files.text import read_text
from tetris_ne.method.evaluation.evaluate import guessed_length, new_match, scores_of, summarise
from tetris_ne.method.evaluation.fresh_score import FreshScore
from tetris_ne.method.evaluation.statistics import luck_of_parts
from tetris_ne.method.networks.network import load_network
from tetris_ne.method.report.progress_picture import ProgressPicture
from tetris_ne.method.studies.design import first_difference, identity_of
from tetris_ne.method.training.config import Config
from tetris_ne.method.training.listener import Listener
from tetris_ne.method.training.run_folder import CONFIG, STATE, RunFolder
from tetris_ne.method.training.runs import carry_on
from tetris_ne.method.training.state import DamagedStateError, RunState, read_state
from tetris_ne.tetris.engine.backends import backend_named
from tetris_ne.tetris.evaluation.forecast import LONG_SECONDS, core_seconds_of_games
from tetris_ne.tetris.evaluation.trials import Trial, total, try_in_parts
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.workers.core_time import compiling_seconds
from tetris_ne.workers.pool import OnProgress, Pool

# `evaluate` plays the same games by default. Those of training have seeds that no user can give.
SEED = 0
FILE = "study-score.json"
_GAMES = 1000
_MOST_PARTS = 100  # of the games, whose luck is kept
# Whole games are played where the seed network's last no more moves than this: up to height 10.
_LONGEST_GAME = 10_000
# Before there is a champion, these stand for a weak one and a strong one.
_STAND_INS = ("seed", "best-10x20")
_SPLITTING_MOVES = 16_000_000
_LEAST_SPLITTING_BUDGET = 1_000_000


@dataclass(frozen=True)
class Scored:
    """What a study takes from one run."""

    score: FreshScore
    luck: Floats  # [part of the games], as `luck_of_parts` gives it
    modules: int  # of the champion
    pieces: int  # played for the fitness
    core_seconds: float  # of training
    costs: dict[int, float]  # the core-seconds up to each validated generation
    seconds: float  # by the clock, for training and scoring


def scoring_trial(rules: Rules, games: int | None, pool: Pool) -> Trial:
    """Return how a game's champions are scored: by that many games, or with 0 by an estimate.

    No run has a say, so later ones get the same.
    """
    if rules.last_line and games == 0:
        raise InputError(f"a game at {rules} has no estimate, since it ends: leave out --games 0")
    if rules.last_line:
        return Trial(rules, games=games or _GAMES)
    if games is None:
        seed_network = load_network("seed").genes
        pieces = pool.here(lambda _: guessed_length(seed_network, rules))
        games = _GAMES if pieces * rules.moves_per_piece <= _LONGEST_GAME else 0
    if games:
        return Trial(rules, games=games)
    budget = max(_SPLITTING_MOVES // rules.moves_per_piece, _LEAST_SPLITTING_BUDGET)
    return Trial(rules, budget=budget, splitting=True)


def warn_of_long_games(trial: Trial, pool: Pool, champion: Floats | None = None) -> bool:
    """Warn if the games of a champion, or else of any, will take long. Tell whether they will."""
    if not trial.games:
        return False
    players = [load_network(name).genes for name in _STAND_INS] if champion is None else [champion]
    cost = partial(core_seconds_of_games, rules=trial.rules, games=trial.games)
    cores = pool.cores if pool.is_local else 1  # a worker scores a run on one thread
    waits = sorted(pool.here(lambda _: [cost(player) / cores for player in players]))
    if waits[-1] < LONG_SECONDS:
        return False
    wait = " to ".join(duration(seconds) for seconds in waits if seconds)
    whose = "each champion, by its strength" if champion is None else "this champion"
    advice = "leave out --games: the runs are kept, and each gets an estimate in a minute"
    if trial.rules.last_line:
        advice = "give fewer --games: the runs are kept"
    logging.getLogger("tetris_ne").warning(
        f"{trial.games:,} whole games at {trial.rules} will take very roughly {wait} for {whose}. "
        f"Stop, and {advice}"
    )
    return True


@dataclass(frozen=True)
class StudyRun:
    """The work of one run: its config as the study has it, and how it is scored."""

    config: Config
    trial: Trial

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
        score, luck = self._score(run.best.genes, pool, on_progress)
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
            "game": self.trial.rules.keywords(),
            "games": self.trial.games,
            "budget": self.trial.budget,
        }

    def _score(
        self, genes: Floats, pool: Pool, on_progress: OnProgress
    ) -> tuple[FreshScore, Floats]:
        """Return a champion's score, and the luck of each part of its games."""
        trial = self.trial
        if trial.splitting:
            parts = try_in_parts(pool, genes, trial, SEED, backend_named("compiled"), on_progress)
            tally = total(parts)
            low, high = trial.interval(parts)
            mean = low if high == math.inf else float(trial.score(tally))
            score = FreshScore(mean, (low, high), games=0, pieces=int(tally["pieces"]))
            return score, luck_of_parts(parts["score"], parts["deaths"])
        games = trial.games or _GAMES
        warn_of_long_games(trial, pool, genes)
        match = new_match(genes, trial.rules, games=games, seed=SEED, max_pieces=None)
        match.play(pool, lambda _: on_progress(match.ended / games))
        played = summarise(match)
        assert played
        score = FreshScore(played.mean, played.ci95, played.games, played.pieces)
        return score, luck_of_games(scores_of(played))


def luck_of_games(scores: Sequence[float]) -> Floats:
    """Return the luck of some whole games, in parts of consecutive ones."""
    parts = np.arange(len(scores)) * min(len(scores), _MOST_PARTS) // len(scores)
    return luck_of_parts(np.bincount(parts, weights=scores), np.bincount(parts))


def _scored(state: RunState, score: FreshScore, luck: Floats, seconds: float) -> Scored:
    assert state.champion
    return Scored(
        score=score,
        luck=luck,
        modules=len(state.champion.genes),
        pieces=state.pieces,
        core_seconds=state.core_seconds,
        costs=state.costs,
        seconds=seconds,
    )
