"""Trials by a budget of pieces, plain or with splitting, since whole games may be very long."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from tetris_ne.evaluation import statistics
from tetris_ne.evaluation.trials import PLAY_OFF_LENGTH, TALLY, USUAL_GAMES, Ranking, Score, Trial
from tetris_ne.games.tetris.network.module import seed_genes
from tetris_ne.games.tetris.play.backends import Backend, Player, backend_named, backend_of
from tetris_ne.games.tetris.play.evaluators import EvaluatorBackend
from tetris_ne.games.tetris.rules.records import new_games
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves, OnProgress, Pool, unwatched
from tetris_ne.support.seeds import game_keys, private_seed

ROUND = 3  # pieces between the resamplings of splitting
# Less than this, and splitting's ensemble would hardly have settled.
MIN_SPLITTING_BUDGET = 20_000
# A trial that only ranks players settles briefly. Deaths go on rising slowly for this many times
# as long, by a quarter at height 20, so a score that is quoted waits for that.
FULL_SETTLING = 6
_SETTLING_PIECES_PER_SQUARED_ROW = 0.75
# A long trial is cut into this many parts whatever the workers, so that results do not vary.
_PARTS = 16
# A part starts on an empty board, which flatters a player for its first few dozen pieces.
_MIN_BUDGET_OF_A_PART = 2_000
_SMALLEST_ENSEMBLE = 100
_LARGEST_ENSEMBLE = 1000
# An ensemble is sized so that it settles in one of so many parts of its budget, and at worst in one
# of so many.
_USUAL_SETTLING_PARTS = 5
_FEWEST_SETTLING_PARTS = 3
# No death at all counts as so many, which ranks it above any: in plain play, and under splitting.
_NO_DEATH = 0.5
_NO_WEIGHTED_DEATH = 1e-30
# Where deaths are common, splitting has been measured at up to this many times the variance of
# plain play. Where they are rare, it has less.
_MOST_VARIANCE_OF_SPLITTING = 3
# From about this length of a game, splitting needs fewer pieces for the same precision.
_LONG_GAME_PIECES = 2500
_PLAY_OFF_BUDGETS = _PARTS * MIN_SPLITTING_BUDGET, 20_000_000
# A test plays whole games of up to this many moves, as the seed network's are up to height 10.
_LONGEST_TEST_GAME = 10_000
_MOST_TEST_MOVES = 40_000_000
_FEWEST_TEST_GAMES = 10
_TEST_MOVES_PER_SQUARED_ROW = 40_000
_STUDY_MOVES = 16_000_000  # with fewer, the error of an estimate outweighs the spread of the seeds
_LEAST_TEST_BUDGET = 1_000_000
# For a guess at a game's length: the moves of plain play, the deaths that will do, and the moves of
# splitting.
_GUESS_MOVES, _GUESS_DEATHS, _GUESS_SPLITTING_MOVES = 30_000, 20, 600_000
_ENDLESS_MOVES = 1e10  # which take hours


def settling_rounds(rules: Rules) -> int:
    """Return the rounds from empty boards until deaths come at about their steady rate."""
    return int(_SETTLING_PIECES_PER_SQUARED_ROW * rules.height**2) // ROUND


@dataclass(frozen=True, kw_only=True)
class TetrisTrial(Trial):
    """Whole games, or a budget of pieces with a new game after each death, perhaps `splitting`."""

    splitting: bool = False
    settling: int = 1  # as a multiple of the `settling_rounds`

    def score(self, genes: Floats, seed: int, pool: Pool, on_progress: OnProgress) -> Score:
        """Return one network's score. Its interval has no upper end if it never died."""
        if not self.budget:
            return super().score(genes, seed, pool, on_progress)
        tasks = [
            partial(part.tallies, [genes], private_seed(seed, index))
            for index, part in enumerate(self._parts())
        ]
        parts = np.concatenate(pool.map(tasks, on_progress, self.budget))
        total = np.array([tuple(parts[name].sum() for name in TALLY.names or ())], TALLY)
        return Score(
            mean=float(self.ranking(total).fitness[0]),
            ci95=self._interval(parts["score"], parts["deaths"]),
            games=0,
            pieces=int(total["moves"][0]),
            residuals=statistics.residuals_of_parts(parts["score"], parts["deaths"]),
        )

    def longer(self, expected: float) -> Self:
        """Return a longer trial, by splitting where games are too long for enough to end."""
        game_pieces = expected * self.rules.pieces_per_line
        has_an_end = self.max_moves or self.rules.last_line
        if not (self.splitting or has_an_end) and game_pieces > _LONG_GAME_PIECES:
            pieces = self.budget or (self.games or 0) * game_pieces
            budget = int(np.clip(PLAY_OFF_LENGTH * pieces, *_PLAY_OFF_BUDGETS))
            return replace(self, games=None, budget=budget, splitting=True)
        if self.budget:
            return replace(self, budget=PLAY_OFF_LENGTH * self.budget)
        return super().longer(expected)

    def tallies(self, players: Sequence[Any], seed: int, on_moves: OnMoves) -> Array:
        if not self.budget:
            return super().tallies(players, seed, on_moves)
        backend: Any = self.backend(players)
        tallies = np.zeros(len(players), TALLY)
        if self.splitting:
            self._split(backend, tallies, seed, on_moves)
            return tallies
        games = new_games(game_keys(seed, np.arange(1)), self.budget, len(players))
        backend.advance(games, self.rules, on_moves, restart=True)
        for name, field in (("score", "points"), ("deaths", "deaths"), ("moves", "drawn")):
            tallies[name] = games[field][:, 0]
        return tallies

    def ranking(self, tallies: Array) -> Ranking:
        scores, deaths = tallies["score"], tallies["deaths"]
        fitness = scores / np.maximum(deaths, _NO_WEIGHTED_DEATH if self.splitting else _NO_DEATH)
        return Ranking(
            fitness=fitness,
            shown=np.where(deaths > 0, fitness, scores / _NO_DEATH),
            moves=int(tallies["moves"].sum()),
            is_too_easy=not self.rules.scoring and not (deaths - tallies["survived"]).any(),
        )

    def _split(self, backend: Backend, tallies: Array, seed: int, on_moves: OnMoves) -> None:
        from tetris_ne.games.tetris.evaluation.splitting import Ensemble  # loads Numba

        size = self._ensemble_size()
        rounds = math.ceil((self.budget or 0) / (size * ROUND))
        settled = self.settling * settling_rounds(self.rules)
        ensemble = Ensemble(players=len(tallies), size=size, seed=seed)
        for number in range(rounds):
            lines, deaths = ensemble.play_round(backend, self.rules, on_moves)
            if number >= min(settled, rounds // _FEWEST_SETTLING_PARTS):
                tallies["score"] += lines
                tallies["deaths"] += deaths
        tallies["moves"] = rounds * size * ROUND

    def _ensemble_size(self) -> int:
        settling_pieces = self.settling * settling_rounds(self.rules) * ROUND
        wanted = (self.budget or 0) // (_USUAL_SETTLING_PARTS * settling_pieces)
        return min(max(wanted, _SMALLEST_ENSEMBLE), _LARGEST_ENSEMBLE)

    def _parts(self) -> list[Self]:
        """Return independent trials whose budgets add up to this one's, and differ by at most 1."""
        budget = self.budget or 0
        smallest = MIN_SPLITTING_BUDGET if self.splitting else _MIN_BUDGET_OF_A_PART
        count = min(max(budget // smallest, 1), _PARTS)
        return [replace(self, budget=(budget + index) // count) for index in range(count)]

    def _interval(self, lines: Floats, deaths: Floats) -> statistics.Interval:
        """Under splitting this is the parts' own, or that of plain play where two tell less."""
        if not (self.splitting and deaths.any()):
            return statistics.rate_interval(lines.sum(), deaths.sum())
        # The weights of an ensemble add up to one game.
        games = self._parts()[0]._ensemble_size() / _MOST_VARIANCE_OF_SPLITTING
        of_plain_play = statistics.rate_interval(games * lines.sum(), games * deaths.sum())
        intervals = statistics.ratio_interval(lines, deaths), of_plain_play
        return min(intervals, key=lambda ends: ends[1] / ends[0] if ends[0] else math.inf)


def trial_to_quote(rules: Rules, games: int | None = None, expected: float | None = None) -> Trial:
    """Return whole games where those are short, and an estimate by splitting elsewhere."""
    trial = partial(TetrisTrial, rules, backend_named("compiled"))
    if games is None:
        lines = rules.last_line or (
            guessed_lines(seed_genes(), rules) if expected is None else expected
        )
        moves = lines * rules.pieces_per_line * rules.moves_per_piece
        # One network gets enough for 5%, and the many of a study fewer.
        most = USUAL_GAMES if expected is None else 2 * USUAL_GAMES
        if rules.last_line or moves <= _LONGEST_TEST_GAME:
            games = int(np.clip(_MOST_TEST_MOVES // (moves + 1), _FEWEST_TEST_GAMES, most))
    if games:
        return trial(games=games)
    total = _STUDY_MOVES if expected is None else _TEST_MOVES_PER_SQUARED_ROW * rules.height**2
    budget = total // rules.moves_per_piece
    return trial(budget=max(budget, _LEAST_TEST_BUDGET), splitting=True, settling=FULL_SETTLING)


def guessed_lines(player: Player, rules: Rules) -> float:
    """Return the lines of a game, very roughly: by splitting, unless a little play tells."""
    budget = _GUESS_MOVES // rules.moves_per_piece
    trial = TetrisTrial(rules, backend_of(player), budget=budget)
    tallies = trial.tallies([player], 0, unwatched)
    if tallies["deaths"][0] < _GUESS_DEATHS:
        budget = max(_GUESS_SPLITTING_MOVES // rules.moves_per_piece, 3 * MIN_SPLITTING_BUDGET)
        trial = replace(trial, budget=budget, splitting=True)
        tallies = trial.tallies([player], 0, unwatched)
    return min(float(trial.ranking(tallies).fitness[0]), rules.last_line or math.inf)


def is_endless(player: Player, rules: Rules) -> bool:
    """Tell whether the rules are so easy that each of the player's games would take hours."""
    if getattr(player, "backend", None) is EvaluatorBackend:
        return False  # it plays too slowly to find that out
    moves_per_line = rules.pieces_per_line * rules.moves_per_piece
    return rules.may_be_endless and guessed_lines(player, rules) * moves_per_line > _ENDLESS_MOVES
