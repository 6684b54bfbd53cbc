"""How a run's folder gets to a cluster's worker, which may or may not see the same disk."""

import contextlib
import secrets
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from tetris_ne.files.atomic import FolderLock, replacing, write_text
from tetris_ne.method.training.run_folder import PREVIOUS, STATE

# The contents of a folder's files, by name.
Files = dict[str, bytes]
_TOKEN = ".token"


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
