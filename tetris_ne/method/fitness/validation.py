"""How a run measures the networks that may become its champion."""

from dataclasses import dataclass
from typing import Annotated, ClassVar, Protocol

from pydantic import Field

from tetris_ne.arrays import Floats
from tetris_ne.errors import InputError
from tetris_ne.files.schema import Section, Whole
from tetris_ne.method.evaluation.evaluate import summarise
from tetris_ne.method.evaluation.exam import USUAL_GAMES as GAMES_OF_AN_EXAM
from tetris_ne.method.evaluation.exam import Exam
from tetris_ne.method.evaluation.fresh_score import USUAL_GAMES, FreshScore, score_in_time
from tetris_ne.method.evaluation.matches import Match
from tetris_ne.method.evaluation.statistics import Interval
from tetris_ne.method.games import game_of
from tetris_ne.method.interface import Rules
from tetris_ne.workers.pool import OnProgress, Pool

# The play-off is this many times as long as a validation, which halves the noise.
PLAY_OFF_LENGTH = 4
MOST_GAMES = 10**6


class Validator(Protocol):
    """A test of networks, [module, 32]. All that get the same seed meet the same test."""

    def validate(
        self, genes: Floats, name: str, seed: int, on_progress: OnProgress
    ) -> tuple[float, Interval]:
        """Return a network's score with its 95% interval. Its `name` is for messages."""

    def play_off(self, genes: Floats, best: float, seed: int, on_progress: OnProgress) -> float:
        """Return a finalist's score in a longer test, which suits the `best` validated score."""


class GameSection(Section):
    """A section of a config that says which game is played."""

    @property
    def rules(self) -> Rules:
        """Return the game that the keys describe."""
        raise NotImplementedError


class Validation(GameSection):
    """The `validation` section: the real play that picks the champion, and that scores it.

    All is by whole games, unless a game has a better way.
    """

    # A key, and those that it displaces in any section when it is laid over them.
    displaced_keys: ClassVar[dict[str, tuple[str, ...]]] = {}

    games: Annotated[Whole, Field(ge=1, le=MOST_GAMES)] | None = None
    every: Whole = Field(default=10, ge=1)

    def validator(self, pool: Pool, backend: str) -> Validator:
        """Return what chooses the champion."""
        return _WholeGames(self.rules, self.games or GAMES_OF_AN_EXAM, pool, backend)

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
        """Score a network to about 5% in a limited time, given the score that is `expected`."""
        match = _match(genes, self.rules, USUAL_GAMES, seed, backend)
        score = score_in_time(match, pool, on_progress)
        assert score
        return score

    def exam(self, games: int | None, pool: Pool) -> Exam:
        """Return how a study scores its champions, if a user asked for that many games."""
        if games == 0:
            raise InputError(f"{self.rules} has no estimate, since it ends: leave out --games 0")
        return Exam(self.rules, games or GAMES_OF_AN_EXAM)

    def next_steps(self, run: str, score: FreshScore) -> list[str]:
        """Return what a user may do with a run, quoted for the shell, that scored so."""
        return [
            f"Next: tetris-ne evaluate --games 1000 {run}",
            f"See it play: tetris-ne watch {run}",
        ]


@dataclass(frozen=True)
class _WholeGames:
    rules: Rules
    games: int
    pool: Pool
    backend: str

    def validate(
        self, genes: Floats, name: str, seed: int, on_progress: OnProgress
    ) -> tuple[float, Interval]:
        score = played_score(self._match(genes, self.games, seed), self.pool, on_progress)
        return score.mean, score.ci95

    def play_off(self, genes: Floats, best: float, seed: int, on_progress: OnProgress) -> float:
        match = self._match(genes, PLAY_OFF_LENGTH * self.games, seed)
        return played_score(match, self.pool, on_progress).mean

    def _match(self, genes: Floats, games: int, seed: int) -> Match:
        return _match(genes, self.rules, games, seed, self.backend)


def played_score(match: Match, pool: Pool, on_progress: OnProgress) -> FreshScore:
    """Play all games of a match, and return their score."""
    match.play(pool, lambda _: on_progress(match.ended / len(match.over)))
    played = summarise(match)
    assert played
    return FreshScore.of(played, match.rules)


def _match(genes: Floats, rules: Rules, games: int, seed: int, backend: str) -> Match:
    arena = game_of(rules).arena
    return arena.match(genes, rules, count=games, seed=seed, stop=None, backend=backend)
