"""Plays many whole games of one player, in tasks short enough to report on and to stop.

A game under way is a record of the game's own. Its fields include `points`, `drawn` (the turns
begun), `deaths` (1 if the last of them had no move) and `stop` (the `drawn` at which it pauses).
"""

import contextlib
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np

from tetris_ne.evaluation.evaluate import Evaluation
from tetris_ne.evaluation.statistics import mean_interval
from tetris_ne.game import Rules
from tetris_ne.networks.genome import Backend
from tetris_ne.support.arrays import Array
from tetris_ne.support.pool import OnMoves, Pool, Task
from tetris_ne.support.seeds import ENDLESS, game_keys

_TASK_SECONDS = 0.5
# Enough that handing out a batch of short games costs little beside playing it.
_MOVES_PER_BATCH = 100_000
# The numbers of some games, and their records.
Batch = tuple[Array, Array]
_last = threading.local()


class _TimeUpError(Exception):
    """A callback raises this, to end play where it stands."""


def ready(backend: Any, player: Any) -> Any:
    """Return a backend for one player.

    Each thread keeps its last, since preparing a network can take longer than a short task.
    """
    key = backend, player.tobytes() if isinstance(player, np.ndarray) else player
    if getattr(_last, "key", None) != key:
        _last.backend = backend([player])
        _last.key = key
    return _last.backend


def _play_a_while(
    player: Any, games: Array, rules: Rules, backend: type[Backend], on_moves: OnMoves
) -> Array:
    games = games.copy()  # a cluster may run a task twice
    prepared = ready(backend, player)
    deadline = time.monotonic() + _TASK_SECONDS

    def watch_the_clock(moves: int) -> None:
        on_moves(moves)
        if time.monotonic() > deadline:
            raise _TimeUpError

    with contextlib.suppress(_TimeUpError):
        prepared.advance(games[None], rules, watch_the_clock)
    return games


class Scoreboard:
    """The games 0 to `count` − 1 of a seed, each to its end or to `stop` moves.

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
        self.total_moves = 0
        self.total_points = 0.0
        self.seconds = 0.0

    def play(self, pool: Pool, on_progress: Callable[[Self], None]) -> None:
        """Play all games to their end. `on_progress` may raise to stop sooner."""
        raise NotImplementedError

    def so_far(self) -> str:
        """Return what all games have scored, in words."""
        return f"{self.total_points:,.0f} {self.rules.unit}"

    def evaluation(self, count: int, **shared: Any) -> Evaluation:
        """Return the summary of the first games, from the fields that all games share."""
        raise NotImplementedError

    def summary(self) -> Evaluation | None:
        """Summarise the games before the first one under way. Later ones ended by being short."""
        count = len(self.over) if self.over.all() else int(self.over.argmin())
        if not count:
            return None
        scores = self.points[:count]
        truncated = int(self.truncated[:count].sum())
        low, high = mean_interval(scores, self.rules.limit)
        return self.evaluation(
            count,
            games=count,
            mean=float(scores.mean()),
            ci95=(low, math.inf if truncated else high),
            median=float(np.median(scores)),
            pieces=int(self.pieces[:count].sum()),
            truncated=truncated,
            seconds=self.seconds,
            illegal=self.illegal,
        )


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

    @staticmethod
    def new_games(keys: Array, stop: int) -> Array:
        """Return the records of games that have not begun, and that pause after `stop` moves."""
        raise NotImplementedError

    def numbered_games(self, numbers: Array) -> Array:
        """Return the records of some of its games as they begin."""
        return self.new_games(game_keys(self.seed, numbers), self.stop or ENDLESS)

    def has_ended(self, games: Array) -> Array:
        """Tell which games have come to an end by their rules."""
        has_died: Array = games["deaths"] > 0
        return has_died

    def guessed_length(self, pool: Pool) -> float:
        """Return the turns of a game, very roughly."""
        return self.total_moves / max(self.ended, 1)

    def play(self, pool: Pool, on_progress: Callable[[Self], None]) -> None:
        """Play all games to their end. `on_progress` may raise to stop sooner."""
        if pool.is_local:  # compiling and tracing are not play
            one_move = self.numbered_games(np.zeros(1, np.int64))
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
        self.total_moves += int((placed - self.pieces[numbers]).sum())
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
        # As many games as take a batch's moves, so long as every slot gets its share.
        size = min(_MOVES_PER_BATCH * self.ended // (self.total_moves + 1), left // slots)
        size = min(max(size, self.backend.batch), left)
        numbers = first + np.arange(size)
        self.under_way[first] = (numbers, self.numbered_games(numbers))
        self.begun = first + len(numbers)
        return first
