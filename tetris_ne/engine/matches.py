"""Plays many whole games of one player, in tasks short enough to report on and to stop."""

import contextlib
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.games import ENDLESS, Player, Pulse, backend_class, new_games
from tetris_ne.engine.pool import Pool
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import game_keys

_TASK_SECONDS = 0.5
_PIECES_PER_BATCH = 100_000
_TENSORFLOW_BATCH = 256


class _TimeUpError(Exception):
    pass


def _play_a_while(player: Player, games: Array, rules: Rules, name: str, pulse: Pulse) -> Array:
    games = games.copy()  # a cluster may run a task twice
    backend = backend_class(name)([player])
    deadline = time.monotonic() + _TASK_SECONDS

    def watch_the_clock(pieces: int) -> None:
        pulse(pieces)
        if time.monotonic() > deadline:
            raise _TimeUpError

    with contextlib.suppress(_TimeUpError):
        backend.advance(games[None], rules, False, watch_the_clock)
    return games


class Match:
    """The games 0 to `count` − 1 of a seed. Its arrays can be read at any moment."""

    def __init__(
        self, player: Player, rules: Rules, count: int, seed: int, stop: int | None, backend: str
    ) -> None:
        self.player, self.rules, self.stop, self.backend = player, rules, stop, backend
        self.lines, self.pieces = np.zeros(count, np.int64), np.zeros(count, np.int64)
        self.over, self.truncated = np.zeros(count, bool), np.zeros(count, bool)
        self.finished = self.total_pieces = self.total_lines = 0
        self.seconds = 0.0
        self._seed, self._begun = seed, 0
        self._paused: deque[tuple[Array, Array]] = deque()

    def play(self, pool: Pool, on_progress: Callable[["Match"], None]) -> None:
        if pool.is_local:  # compiling and tracing are not play
            pool.here(self._task(new_games(np.zeros(1, np.uint64), 1)[0]))
        start = time.monotonic()
        running: dict[Future[Array], Array] = {}
        while self.finished < len(self.over):
            while len(running) < pool.slots and (batch := self._next_batch(pool.slots)):
                running[pool.submit(self._task(batch[1]))] = batch[0]
            for future in pool.finished(running):
                self._record(running.pop(future), future.result())
            self.seconds = time.monotonic() - start
            on_progress(self)

    def _task(self, games: Array) -> Callable[[Pulse], Array]:
        return partial(_play_a_while, self.player, games, self.rules, self.backend)

    def _next_batch(self, slots: int) -> tuple[Array, Array] | None:
        if self._paused:
            return self._paused.popleft()
        left = len(self.over) - self._begun
        if not left:
            return None
        if self.backend == "tensorflow":
            size = min(_TENSORFLOW_BATCH, max(-(-len(self.over) // slots), 32))
        else:
            size = min(_PIECES_PER_BATCH * self.finished // (self.total_pieces + 1), left // slots)
        numbers = self._begun + np.arange(min(max(size, 1), left))
        self._begun += len(numbers)
        return numbers, new_games(game_keys(self._seed, numbers), self.stop or ENDLESS)[0]

    def _record(self, numbers: Array, games: Array) -> None:
        placed, died = games["drawn"] - games["deaths"], games["deaths"] > 0
        over = died | (games["drawn"] >= games["stop"])
        self.total_pieces += int((placed - self.pieces[numbers]).sum())
        self.total_lines += int((games["lines"] - self.lines[numbers]).sum())
        self.lines[numbers], self.pieces[numbers] = games["lines"], placed
        self.truncated[numbers], self.over[numbers] = over & ~died, over
        self.finished += int(over.sum())
        if not over.all():
            self._paused.append((numbers[~over], games[~over]))
