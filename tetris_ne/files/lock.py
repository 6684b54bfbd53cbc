"""A lock on a folder that does not outlive its process, even where the file system has no flock."""

import contextlib
import os
import threading
import time
from pathlib import Path

from filelock import FileLock, SoftFileLock, Timeout

from tetris_ne.errors import InputError
from tetris_ne.files.atomic import writing

LOCK = ".lock"
# Without flock the lock is a lease: a file that its holder keeps touching. One that stays still
# for several of these beats belongs to a dead process, on whichever node that ran.
_BEAT_SECONDS = 1.0
_BEATS_TO_EXPIRE = 10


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
    def __init__(self, folder: Path) -> None:
        self._folder, self._lease = folder, folder / f"{LOCK}.lease"
        self._held = contextlib.ExitStack()

    def acquire(self) -> None:
        with writing(self._folder):
            try:
                if _has_flock(self._folder):
                    self._held.enter_context(FileLock(self._folder / LOCK, timeout=0))
                else:
                    self._take_lease()
            except (Timeout, FileExistsError):
                raise InputError(f"{self._folder} is in use by another process") from None

    def release(self) -> None:
        self._held.close()

    def _take_lease(self) -> None:
        if self._lease.exists() and self._has_expired():
            self._lease.unlink(missing_ok=True)
        self._lease.touch(exist_ok=False)
        released = threading.Event()
        beating = threading.Thread(target=self._beat, args=(released,), daemon=True)
        beating.start()
        self._held.callback(self._lease.unlink, missing_ok=True)
        self._held.callback(beating.join)
        self._held.callback(released.set)

    def _beat(self, released: threading.Event) -> None:
        while not released.wait(_BEAT_SECONDS):
            with contextlib.suppress(OSError):
                self._lease.write_text(str(time.time_ns()))

    def _has_expired(self) -> bool:
        """By watching it, since the clocks of two nodes need not agree."""
        with contextlib.suppress(FileNotFoundError):
            first = self._lease.read_bytes()
            for _ in range(_BEATS_TO_EXPIRE):
                time.sleep(_BEAT_SECONDS)
                if self._lease.read_bytes() != first:
                    return False
        return True
