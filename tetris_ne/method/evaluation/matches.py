"""Plays many whole games of one player, in tasks short enough to report on and to stop."""

import contextlib
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Self

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.tetris.engine.backend import Backend, Player
from tetris_ne.tetris.engine.backends import ready
from tetris_ne.tetris.game.games import ENDLESS, new_games
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.game.streams import game_keys
from tetris_ne.tetris.game.turn import is_over
from tetris_ne.workers.pool import OnPieces, Pool, Task

_TASK_SECONDS = 0.5
# Enough that handing out a batch of short games costs little beside playing it.
_PIECES_PER_BATCH = 100_000
# The numbers of some games, and their GAME records.
Batch = tuple[Array, Array]


class TimeUpError(Exception):
    """A callback raises this, to end play where it stands."""


def _play_a_while(
    player: Player, games: Array, rules: Rules, backend: type[Backend], on_pieces: OnPieces
) -> Array:
    games = games.copy()  # a cluster may run a task twice
    prepared = ready(backend, player)
    deadline = time.monotonic() + _TASK_SECONDS

    def watch_the_clock(pieces: int) -> None:
        on_pieces(pieces)
        if time.monotonic() > deadline:
            raise TimeUpError

    with contextlib.suppress(TimeUpError):
        prepared.advance(games[None], rules, restart=False, on_pieces=watch_the_clock)
    return games


class Scoreboard:
    """The games 0 to `count` − 1 of a seed, each to its end or to `stop` pieces.

    Its arrays, [game], can be read at any moment.
    """

    def __init__(self, rules: Rules, *, count: int, seed: int, stop: int | None) -> None:
        self.rules = rules
        self.seed = seed
        self.stop = stop
        self.lines = np.zeros(count, np.int64)
        self.points = np.zeros(count)  # the scores, which without a scoring are the lines
        self.tetrises = np.zeros(count, np.int64)
        self.pieces = np.zeros(count, np.int64)
        self.over = np.zeros(count, bool)
        self.truncated = np.zeros(count, bool)
        self.illegal = 0  # games that an illegal action ended
        self.ended = 0
        self.total_pieces = 0
        self.total_lines = 0
        self.seconds = 0.0

    def play(self, pool: Pool, on_progress: Callable[[Self], None]) -> None:
        """Play all games to their end. `on_progress` may raise to stop sooner."""
        raise NotImplementedError


class Match(Scoreboard):
    """Games of a network or a baseline, which a backend plays."""

    def __init__(
        self,
        player: Player,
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

    def play(self, pool: Pool, on_progress: Callable[[Self], None]) -> None:
        """Play all games to their end. `on_progress` may raise to stop sooner."""
        if pool.is_local:  # compiling and tracing are not play
            (one_move,) = new_games(np.zeros(1, np.uint64), stop=1)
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
        has_ended = is_over(games, self.rules)
        over = has_ended | (games["drawn"] >= games["stop"])
        self.total_pieces += int((placed - self.pieces[numbers]).sum())
        self.total_lines += int((games["lines"] - self.lines[numbers]).sum())
        self.lines[numbers] = games["lines"]
        self.points[numbers] = games["points"]
        self.tetrises[numbers] = games["tetrises"]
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
        games = new_games(game_keys(self.seed, numbers), self.stop or ENDLESS)[0]
        self.under_way[first] = (numbers, games)
        self.begun = first + len(numbers)
        return first
