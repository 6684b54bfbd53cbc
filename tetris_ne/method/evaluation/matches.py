"""Plays many whole games of one player, in tasks short enough to report on and to stop.

A game under way is a record of the game's own. Its fields include `points`, `drawn` (the turns
begun), `deaths` (1 if the last of them had no move) and `stop` (the `drawn` at which it pauses).
"""

import contextlib
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.method.interface import Backend, Rules
from tetris_ne.workers.pool import OnPieces, Pool, Task

# A wait from this long on is worth a warning.
LONG_SECONDS = 600
_TASK_SECONDS = 0.5
# Enough that handing out a batch of short games costs little beside playing it.
_PIECES_PER_BATCH = 100_000
# The numbers of some games, and their records.
Batch = tuple[Array, Array]
B = TypeVar("B", bound=Backend)
_last = threading.local()


class TimeUpError(Exception):
    """A callback raises this, to end play where it stands."""


def ready(backend: type[B], player: Any) -> B:
    """Return a backend for one player.

    Each thread keeps its last, since preparing a network can take longer than a short task.
    """
    key = backend, player.tobytes() if isinstance(player, np.ndarray) else player
    if getattr(_last, "key", None) != key:
        _last.backend = backend([player])
        _last.key = key
    prepared: B = _last.backend
    return prepared


def _play_a_while(
    player: Any, games: Array, rules: Rules, backend: type[Backend], on_pieces: OnPieces
) -> Array:
    games = games.copy()  # a cluster may run a task twice
    prepared = ready(backend, player)
    deadline = time.monotonic() + _TASK_SECONDS

    def watch_the_clock(pieces: int) -> None:
        on_pieces(pieces)
        if time.monotonic() > deadline:
            raise TimeUpError

    with contextlib.suppress(TimeUpError):
        prepared.advance(games[None], rules, watch_the_clock)
    return games


class Scoreboard:
    """The games 0 to `count` − 1 of a seed, each to its end or to `stop` pieces.

    Its arrays, [game], can be read at any moment.
    """

    tallied: ClassVar[tuple[str, ...]] = ()  # whole numbers that a game counts beside its points

    def __init__(self, rules: Rules, *, count: int, seed: int, stop: int | None) -> None:
        self.rules = rules
        self.seed = seed
        self.stop = stop
        self.points = np.zeros(count)  # the scores, in the unit of the rules
        self.tallies = {name: np.zeros(count, np.int64) for name in self.tallied}
        self.pieces = np.zeros(count, np.int64)
        self.over = np.zeros(count, bool)
        self.truncated = np.zeros(count, bool)
        self.illegal = 0  # games that an illegal action ended
        self.ended = 0
        self.total_pieces = 0
        self.total_points = 0.0
        self.seconds = 0.0

    def play(self, pool: Pool, on_progress: Callable[[Self], None]) -> None:
        """Play all games to their end. `on_progress` may raise to stop sooner."""
        raise NotImplementedError

    def so_far(self) -> str:
        """Return what all games have scored, in words."""
        return f"{self.total_points:,.0f} {self.rules.unit}"

    def figures(self, count: int) -> dict[str, Any]:
        """Return the game's own fields of the `Evaluation` of the first games."""
        raise NotImplementedError

    def highlights(self, figures: dict[str, Any]) -> dict[str, str]:
        """Return the few of those figures that a table shows, as text by their headings."""
        raise NotImplementedError

    def remarks(self, figures: dict[str, Any]) -> dict[str, str]:
        """Return those figures in words, each under a short heading."""
        raise NotImplementedError


class Match(Scoreboard):
    """Games of a network or a baseline, which a backend plays."""

    def __init__(
        self,
        player: Any,
        rules: Rules,
        *,
        count: int,
        seed: int,
        stop: int | None,
        backend: type[Backend],
    ) -> None:
        super().__init__(rules, count=count, seed=seed, stop=stop)
        self.player = player
        self.backend = backend
        self.begun = 0
        # As they last stood, by the number of their first game.
        self.under_way: dict[int, Batch] = {}

    @property
    def advice(self) -> str:
        """Return what would be quicker."""
        return "Fewer --games would be quicker."

    def new_games(self, numbers: Array) -> Array:
        """Return the records of some of its games as they begin."""
        raise NotImplementedError

    def has_ended(self, games: Array) -> Array:
        """Tell which games have come to an end by their rules."""
        has_died: Array = games["deaths"] > 0
        return has_died

    def guessed_length(self, pool: Pool) -> float:
        """Return the turns of a game, very roughly."""
        return self.total_pieces / max(self.ended, 1)

    def play(self, pool: Pool, on_progress: Callable[[Self], None]) -> None:
        """Play all games to their end. `on_progress` may raise to stop sooner."""
        if pool.is_local:  # compiling and tracing are not play
            one_move = self.new_games(np.zeros(1, np.int64))
            one_move["stop"] = 1
            pool.here(self._task(one_move))
        start = time.monotonic() - self.seconds
        running: dict[Future[Array], int] = {}
        while self.ended < len(self.over):
            waiting = [first for first in self.under_way if first not in running.values()]
            while len(running) < pool.slots and (waiting or self.begun < len(self.over)):
                first = waiting.pop(0) if waiting else self._begin_batch(pool.slots)
                _, games = self.under_way[first]
                running[pool.submit(self._task(games))] = first
            for future in pool.finished(running):
                games = future.result()
                numbers, _ = self.under_way[running.pop(future)]
                self.record(numbers, games)
            self.seconds = time.monotonic() - start
            on_progress(self)

    def record(self, numbers: Array, games: Array) -> None:
        """Take note of how some games now stand."""
        placed = games["drawn"] - games["deaths"]
        has_ended = self.has_ended(games)
        over = has_ended | (games["drawn"] >= games["stop"])
        self.total_pieces += int((placed - self.pieces[numbers]).sum())
        self.total_points += float((games["points"] - self.points[numbers]).sum())
        self.points[numbers] = games["points"]
        for name, tally in self.tallies.items():
            tally[numbers] = games[name]
        self.pieces[numbers] = placed
        self.truncated[numbers] = over & ~has_ended
        self.over[numbers] = over
        self.ended += int(over.sum())
        self.under_way.pop(int(numbers[0]), None)
        if not over.all():
            self.under_way[int(numbers[~over][0])] = numbers[~over], games[~over]

    def _task(self, games: Array) -> Task[Array]:
        return partial(_play_a_while, self.player, games, self.rules, self.backend)

    def _begin_batch(self, slots: int) -> int:
        first = self.begun
        left = len(self.over) - self.begun
        # As many games as take a batch's pieces, so long as every slot gets its share.
        size = min(_PIECES_PER_BATCH * self.ended // (self.total_pieces + 1), left // slots)
        size = min(max(size, self.backend.batch), left)
        numbers = first + np.arange(size)
        self.under_way[first] = (numbers, self.new_games(numbers))
        self.begun = first + len(numbers)
        return first
