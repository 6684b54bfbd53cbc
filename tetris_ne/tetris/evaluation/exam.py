"""How a study scores its champions at Tetris: by whole games where those are short."""

import logging
import math
from dataclasses import dataclass
from functools import partial

from tetris_ne.arrays import Floats
from tetris_ne.display.words import duration
from tetris_ne.errors import InputError
from tetris_ne.method.evaluation.exam import SEED, USUAL_GAMES, Exam
from tetris_ne.method.evaluation.fresh_score import FreshScore
from tetris_ne.method.evaluation.matches import LONG_SECONDS
from tetris_ne.method.evaluation.statistics import luck_of_parts
from tetris_ne.method.networks.network import load_network
from tetris_ne.tetris.engine.backends import backend_named
from tetris_ne.tetris.evaluation.forecast import core_seconds_of_games, guessed_length
from tetris_ne.tetris.evaluation.trials import Trial, total, try_in_parts
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.workers.pool import OnProgress, Pool

# Whole games are played where the seed network's last no more moves than this: up to height 10.
_LONGEST_GAME = 10_000
# Before there is a champion, these stand for a weak one and a strong one.
_STAND_INS = ("seed", "best-10x20")
_SPLITTING_MOVES = 16_000_000
_LEAST_SPLITTING_BUDGET = 1_000_000


def exam_of(rules: Rules, games: int | None, pool: Pool) -> Exam:
    """Return the exam of that many games, or with 0 an estimate.

    No run has a say, so later ones get the same.
    """
    if rules.last_line and games == 0:
        raise InputError(f"a game at {rules} has no estimate, since it ends: leave out --games 0")
    if rules.last_line:
        return _WholeGames(rules, games or USUAL_GAMES)
    if games is None:
        seed_network = load_network("seed").genes
        pieces = pool.here(lambda _: guessed_length(seed_network, rules))
        games = USUAL_GAMES if pieces * rules.moves_per_piece <= _LONGEST_GAME else 0
    if games:
        return _WholeGames(rules, games)
    budget = max(_SPLITTING_MOVES // rules.moves_per_piece, _LEAST_SPLITTING_BUDGET)
    return _Splitting(rules, None, budget)


@dataclass(frozen=True)
class _Splitting(Exam):
    rules: Rules

    def score(
        self, genes: Floats, pool: Pool, on_progress: OnProgress
    ) -> tuple[FreshScore, Floats]:
        trial = Trial(self.rules, budget=self.budget, splitting=True)
        parts = try_in_parts(pool, genes, trial, SEED, backend_named("compiled"), on_progress)
        tally = total(parts)
        low, high = trial.interval(parts)
        mean = low if high == math.inf else float(trial.score(tally))
        score = FreshScore(mean, (low, high), games=0, pieces=int(tally["pieces"]))
        return score, luck_of_parts(parts["score"], parts["deaths"])


@dataclass(frozen=True)
class _WholeGames(Exam):
    rules: Rules
    games: int

    def score(
        self, genes: Floats, pool: Pool, on_progress: OnProgress
    ) -> tuple[FreshScore, Floats]:
        self._warn([genes], "this champion", pool)
        return super().score(genes, pool, on_progress)

    def warn_if_long(self, pool: Pool) -> bool:
        stand_ins = [load_network(name).genes for name in _STAND_INS]
        return self._warn(stand_ins, "each champion, by its strength", pool)

    def _warn(self, players: list[Floats], whose: str, pool: Pool) -> bool:
        cost = partial(core_seconds_of_games, rules=self.rules, games=self.games)
        cores = pool.cores if pool.is_local else 1  # a worker scores a run on one thread
        waits = sorted(pool.here(lambda _: [cost(player) / cores for player in players]))
        if waits[-1] < LONG_SECONDS:
            return False
        wait = " to ".join(duration(seconds) for seconds in waits if seconds)
        advice = "leave out --games: the runs are kept, and each gets an estimate in a minute"
        if self.rules.last_line:
            advice = "give fewer --games: the runs are kept"
        logging.getLogger("tetris_ne").warning(
            f"{self.games:,} whole games at {self.rules} will take very roughly {wait} for "
            f"{whose}. Stop, and {advice}"
        )
        return True
