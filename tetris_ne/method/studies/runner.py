"""Does many runs: one after another here, or side by side on the workers of a cluster."""

import logging
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

from threadpoolctl import threadpool_limits

from tetris_ne.errors import TetrisError
from tetris_ne.method.studies.parcels import Files, Parcel, take_back, token_in
from tetris_ne.method.training.listener import Listener
from tetris_ne.workers.pool import OnPieces, Pool

T = TypeVar("T")
# Trains the run in a folder, and scores it. It is pickled for a cluster.
Work = Callable[[Path, Pool, Listener], T]


@dataclass(frozen=True)
class Ending(Generic[T]):
    """What became of a run: the result of its work, or why there is none."""

    folder: Path
    result: T | None = None
    error: str | None = None


def do_runs(
    home: Path, runs: Sequence[tuple[Path, Work[T]]], pool: Pool, listener: Listener
) -> Iterator[Ending[T]]:
    """Do the work of each run under the folder `home`, and yield them as they end.

    A run that fails is reported, and the others go on. The listener hears of runs on this machine.
    """
    if pool.is_local:
        endings = (_attempt(work, folder, pool, listener) for folder, work in runs)
    else:
        endings = _on_a_cluster(home, runs, pool)
    for ending in endings:
        if ending.error:
            logging.getLogger("tetris_ne").warning(f"{ending.folder} failed: {ending.error}")
        yield ending


def _attempt(work: Work[T], folder: Path, pool: Pool, listener: Listener) -> Ending[T]:
    try:
        return Ending(folder, result=work(folder, pool, listener))
    except (TetrisError, OSError) as error:
        return Ending(folder, error=str(error))
    except Exception as error:
        return Ending(folder, error=f"{type(error).__name__}: {error}")


def _on_a_cluster(
    home: Path, runs: Sequence[tuple[Path, Work[T]]], pool: Pool
) -> Generator[Ending[T], None, None]:
    waiting = list(runs)
    running: dict[Future[tuple[Ending[T], Files]], Path] = {}
    with token_in(home) as token:
        while waiting or running:
            # No more than run at once, or a worker might hoard one while another stands idle.
            while waiting and len(running) < pool.cores:
                folder, work = waiting.pop(0)
                parcel = Parcel.of(folder, token)
                running[pool.submit(partial(_on_a_worker, work, parcel))] = folder
            for future in pool.finished(running):
                folder = running.pop(future)
                try:
                    ending, files = future.result()
                    take_back(folder, files)
                except TetrisError as error:
                    ending = Ending(folder, error=str(error))
                yield replace(ending, folder=folder)


class _Cancellable(Listener):
    def __init__(self, on_pieces: OnPieces) -> None:
        self._on_pieces = on_pieces

    def working(self, activity: str, share: float, generations: float, pieces: int) -> None:
        self._on_pieces(0)


def _on_a_worker(work: Work[T], parcel: Parcel, on_pieces: OnPieces) -> tuple[Ending[T], Files]:
    """Do a run on one thread, and return the files that its own folder has not got."""
    # For good: a run that ends would otherwise lift the limit under those that go on.
    threadpool_limits(1)
    with parcel.opened() as folder, Pool(1) as pool:
        ending = _attempt(work, folder, pool, _Cancellable(on_pieces))
        return ending, parcel.to_send_back(folder)
