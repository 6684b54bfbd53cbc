"""Does many runs: one after another here, or side by side on the workers of a cluster.

A worker may not see the disk that holds a run's folder. It then works on a copy.
"""

import contextlib
import logging
import secrets
import tempfile
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Generic, Self, TypeVar

from threadpoolctl import threadpool_limits

from tetris_ne.errors import TetrisError
from tetris_ne.support.pool import OnMoves, Pool
from tetris_ne.support.writing import FolderLock, replacing, write_text
from tetris_ne.training.progress import Listener
from tetris_ne.training.run_folder import PREVIOUS, STATE

# The contents of a folder's files, by name.
Files = dict[str, bytes]
_TOKEN = ".token"
T = TypeVar("T")
# Trains the run in a folder, and scores it. It is pickled for a cluster.
Work = Callable[[Path, Pool, Listener], T]


@dataclass(frozen=True)
class Token:
    """A file with a random text. Whoever reads that text there shares the disk."""

    path: Path
    text: str

    def is_in_sight(self) -> bool:
        """Return whether this machine sees the file. A copy made earlier has another text."""
        try:
            return self.path.read_text() == self.text
        except OSError:
            return False


@contextlib.contextmanager
def token_in(folder: Path) -> Iterator[Token]:
    """Keep a new token in a folder for the time of the block."""
    token = Token(folder.absolute() / _TOKEN, secrets.token_hex(16))
    write_text(token.path, token.text)
    try:
        yield token
    finally:
        token.path.unlink(missing_ok=True)


@dataclass(frozen=True)
class Parcel:
    """The place of a run's folder, and its files for a worker that cannot see it."""

    folder: Path
    token: Token
    files: Files

    @classmethod
    def of(cls, folder: Path, token: Token) -> Self:
        """Pack a run's folder."""
        return cls(folder.absolute(), token, _files_in(folder))

    @contextlib.contextmanager
    def opened(self) -> Iterator[Path]:
        """Give the run's own folder if this machine sees it, and else a temporary copy."""
        if self.token.is_in_sight():
            yield self.folder
            return
        with tempfile.TemporaryDirectory(prefix="tetris-ne-") as scratch:
            copy = Path(scratch) / self.folder.name
            copy.mkdir()
            for name, contents in self.files.items():
                (copy / name).write_bytes(contents)
            yield copy

    def to_send_back(self, opened: Path) -> Files:
        """Return the files that have changed in the folder that `opened` gave, if it is a copy."""
        if opened == self.folder:
            return {}
        files = _files_in(opened)
        return {name: files[name] for name in files if files[name] != self.files.get(name)}


def take_back(folder: Path, files: Files) -> None:
    """Write the files that a worker sent into a run's folder."""
    if not files:
        return
    with FolderLock(folder):
        # The state is last, since it is the commit.
        for name in sorted(files, key=lambda name: name in (PREVIOUS, STATE)):
            with replacing(folder / name) as file:
                file.write(files[name])


def _files_in(folder: Path) -> Files:
    """Return all but the locks and the half-written files, whose names begin with a dot."""
    files = {}
    for path in folder.glob("[!.]*"):
        with contextlib.suppress(OSError):  # a folder, or a file that a stopping worker moves
            files[path.name] = path.read_bytes()
    return files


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
    def __init__(self, on_moves: OnMoves) -> None:
        self._on_moves = on_moves

    def working(self, activity: str, share: float, generations: float, moves: int) -> None:
        self._on_moves(0)


def _on_a_worker(work: Work[T], parcel: Parcel, on_moves: OnMoves) -> tuple[Ending[T], Files]:
    """Do a run on one thread, and return the files that its own folder has not got."""
    # For good: a run that ends would otherwise lift the limit under those that go on.
    threadpool_limits(1)
    with parcel.opened() as folder, Pool(1) as pool:
        ending = _attempt(work, folder, pool, _Cancellable(on_moves))
        return ending, parcel.to_send_back(folder)
