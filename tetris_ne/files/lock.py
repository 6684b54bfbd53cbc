"""A lock on a folder that does not outlive its process, even where the file system has no flock.

Every holder has a lease: a file with its name, which it keeps changing. One that stays still for
ten seconds is taken to be of a dead process, on whichever node that ran. A holder also takes flock
where there is one, which tells at once whether a process of the same machine lives.
"""

import contextlib
import os
import platform
import secrets
import threading
import time
from pathlib import Path

from filelock import FileLock, SoftFileLock, Timeout

from tetris_ne.errors import InputError, TetrisError
from tetris_ne.files.atomic import writing

LOCK = ".lock"
_BEAT_SECONDS = 1.0
_BEATS_TO_EXPIRE = 10


class LockLostError(TetrisError):
    """Another process has taken the folder, so this one must write nothing more to it."""


class InUseError(InputError):
    """A live process has the folder."""


def _has_flock(folder: Path) -> bool:
    if os.name != "posix":
        return FileLock is not SoftFileLock
    import fcntl

    with (folder / LOCK).open("ab") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return isinstance(error, BlockingIOError)
    return True


class FolderLock:
    """The right to write to a folder. Its holder calls `check` before each write."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lease = folder / f"{LOCK}.lease"
        self._name = b""
        self._held = contextlib.ExitStack()

    def __enter__(self) -> None:
        self.acquire()

    def __exit__(self, *_: object) -> None:
        self.release()

    def acquire(self) -> None:
        """Take the lock, or raise an InUseError if a live process has it."""
        with writing(self._folder), contextlib.ExitStack() as held:
            try:
                has_flock = _has_flock(self._folder)
                if has_flock:
                    held.enter_context(FileLock(self._folder / LOCK, timeout=0))
                self._take_lease(has_flock, held)
            except (Timeout, FileExistsError):
                raise InUseError(f"{self._folder} is in use by another process") from None
            self._held = held.pop_all()

    def release(self) -> None:
        """Give the lock up. A lease that another process has taken over is left to it."""
        self._held.close()

    def check(self) -> None:
        """Raise LockLostError if the lease is no longer this holder's."""
        if not self._is_ours():
            raise LockLostError(
                f"{self._folder} was taken over by another process, perhaps while this one was "
                "suspended. This one stops, and writes nothing more"
            )

    def _take_lease(self, has_flock: bool, held: contextlib.ExitStack) -> None:
        by_flock_here = f"flock on {platform.node()}\n".encode()
        with contextlib.suppress(FileNotFoundError):
            lease = self._lease.read_bytes()
            # Were that holder alive, this process would not have got the flock.
            is_dead = has_flock and lease.startswith(by_flock_here)
            if is_dead or self._stays_still(lease):
                self._lease.unlink()
        kind = by_flock_here if has_flock else b"lease\n"
        self._name = kind + f"{secrets.token_hex(16)}\n".encode()
        with self._lease.open("xb") as file:
            file.write(self._name)
        released = threading.Event()
        beating = threading.Thread(target=self._beat, args=(released,), daemon=True)
        beating.start()
        held.callback(self._end_lease)
        held.callback(beating.join)
        held.callback(released.set)

    def _stays_still(self, lease: bytes) -> bool:
        """Watch the lease, since the clocks of two nodes need not agree."""
        for _ in range(_BEATS_TO_EXPIRE):
            time.sleep(_BEAT_SECONDS)
            if self._lease.read_bytes() != lease:
                return False
        return True

    def _beat(self, released: threading.Event) -> None:
        while not released.wait(_BEAT_SECONDS):
            # One handle for both, so that a pause between them cannot touch a successor's file.
            with contextlib.suppress(OSError), self._lease.open("r+b", buffering=0) as file:
                if file.read(len(self._name)) == self._name:
                    file.write(str(time.time_ns()).encode())

    def _is_ours(self) -> bool:
        try:
            return self._lease.read_bytes().startswith(self._name)
        except OSError:
            return False

    def _end_lease(self) -> None:
        if self._is_ours():
            with contextlib.suppress(OSError):
                self._lease.unlink()
