"""Writes that leave either the old file or the new one, and the lock that allows one writer."""

import contextlib
import itertools
import logging
import os
import shutil
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from filelock import SoftFileLease, Timeout

from tetris_ne.errors import InputError, TetrisError

PARTIAL = ".partial"
_RETRY_SECONDS = (0.01, 0.05, 0.2, 0.5)
LOCK = ".lock"  # how the name of a lock's file begins
_LEASE_SECONDS = 10.0
FIGURES = ("png", "pdf", "svg", "jpg", "jpeg")


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write into an error that names the file."""
    try:
        yield
    except OSError as error:
        raise TetrisError(f"cannot write {path}: {error.strerror or error}") from None


@contextlib.contextmanager
def replacing(path: Path, keep_old_as: Path | None = None) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` once all of it is on the disk."""
    partial = path.parent / f".{path.name}{PARTIAL}"
    with writing(path):
        try:
            partial.unlink(missing_ok=True)  # a suspended process may still have it open
            with partial.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if keep_old_as is not None and path.exists():
                _move(path, keep_old_as)
            _move(partial, path)
        finally:
            with contextlib.suppress(OSError):
                partial.unlink()
        _sync_folder(path.parent)


def write_text(path: Path, text: str) -> None:
    """Replace a file by some text, wholly or not at all."""
    with replacing(path) as file:
        file.write(text.encode())


def append_text(path: Path, text: str) -> None:
    """Add text to the end of a file, and wait until it is on the disk."""
    with writing(path), path.open("ab") as file:
        file.write(text.encode())
        file.flush()
        os.fsync(file.fileno())


def unused_name(path: Path, tag: str) -> Path:
    """Return a free name beside a file: `name.tag.ext`, or else `name.tag-2.ext` and so on."""
    numbers = (f"-{number}" if number > 1 else "" for number in itertools.count(1))
    names = (path.with_suffix(f".{tag}{number}{path.suffix}") for number in numbers)
    return next(name for name in names if not name.exists())


def keep_copy(path: Path, reason: str) -> None:
    """Keep a copy beside a file that is about to be replaced, and tell the user why."""
    kept = unused_name(path, "kept")
    with replacing(kept) as copy, path.open("rb") as original:
        shutil.copyfileobj(original, copy)
    logging.getLogger("tetris_ne").warning(f"{path} {reason}, so a copy is kept as {kept.name}")


def _move(source: Path, target: Path) -> None:
    """Windows refuses while a viewer or a virus scanner has either open, often only briefly."""
    for pause in _RETRY_SECONDS:
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def _sync_folder(folder: Path) -> None:
    # Windows and some network file systems cannot sync a folder.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


class FolderLock:
    """The right to write to a folder. Its holder calls `check` before each write.

    It is a lease, since a cluster's file system may have no other lock. A lease that its holder
    stops renewing can be taken over.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lease = SoftFileLease(folder / f"{LOCK}.held", lease_duration=_LEASE_SECONDS)

    def __enter__(self) -> None:
        with writing(self._folder):
            try:
                self._lease.acquire(timeout=1.2 * _LEASE_SECONDS)
            except Timeout:
                raise InputError(f"{self._folder} is in use by another process") from None

    def __exit__(self, *_: object) -> None:
        self._lease.release()

    def check(self) -> None:
        """Raise a TetrisError if another process has taken the lease over."""
        owner = self._lease.owner
        if owner is None or owner.token != self._lease.token:
            raise TetrisError(
                f"{self._folder} was taken over by another process, perhaps while this one was "
                "suspended. This one stops, and writes nothing more"
            )


def figure_format(path: Path, formats: tuple[str, ...] = FIGURES) -> str:
    """Return the format that a file's suffix names, or raise an InputError that lists them."""
    suffix = path.suffix.lower().lstrip(".")
    if suffix not in formats:
        raise InputError(f"{path} must end in {' or '.join('.' + each for each in formats)}")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    return suffix
