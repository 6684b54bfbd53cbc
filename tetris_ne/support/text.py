"""The one place where users' files are read and decoded."""

import contextlib
import os
import re
from pathlib import Path
from typing import Any

from tetris_ne.errors import InputError, brief, of_type

MEGABYTE = 1 << 20
# How editors and spreadsheets save text.
_ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
_DIGITS = r"[0-9]++(?:_[0-9]++)*+"
_NUMBER = re.compile(rf"[+-]?({_DIGITS}\.?({_DIGITS})?|\.{_DIGITS})([eE][+-]?[0-9]+)?")
_TYPOGRAPHY = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2212": "-", "\ufeff": None})


def user_path(name: str | os.PathLike[str]) -> Path:
    """Return a path with `~` expanded. Unlike `Path.expanduser`, it works without a home."""
    of_type("a file or folder", name, str | os.PathLike, "a name or a path")
    return Path(os.path.expanduser(name))  # noqa: PTH111


def read_bytes(path: Path, limit: int) -> bytes:
    """Return a file's contents, which may be at most `limit` bytes."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit // MEGABYTE} MB")
    return data


def read_text(path: Path, limit: int = MEGABYTE) -> str:
    """Return the text of a file of at most `limit` bytes, in whatever encoding it has."""
    return decode_text(read_bytes(path, limit), str(path))


def decode_text(data: bytes, source: str) -> str:
    """Return the text in some bytes, with plain line ends."""
    import chardet  # `--help` should not wait for it

    encoding = chardet.detect(data, include_encodings=_ENCODINGS)["encoding"]
    if encoding is None:
        raise InputError(f"{source} is not a text file. Save it as UTF-8")
    return plain(data.decode(encoding, errors="replace"))


def plain(text: str) -> str:
    """Return text without the marks that editors and word processors add."""
    return text.translate(_TYPOGRAPHY).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def parse_number(text: str) -> int | float:
    """Read a number as people type it, or raise ValueError with the cause."""
    word = text.strip()
    if re.fullmatch(r"[+-]?[0-9.]*[0-9],[0-9][0-9,.]*", word):
        raise ValueError(
            f"the comma in {brief(word)} is ambiguous: write decimals with a point, "
            "and thousands with '_' or nothing"
        )
    if len(word) > 400 or not _NUMBER.fullmatch(word):
        raise ValueError(f"{brief(word)} is not a finite number")
    return int(word) if re.fullmatch(rf"[+-]?{_DIGITS}", word) else float(word)


def as_number(value: Any) -> Any:
    """Return text that is a number as that number, a whole float as an int, and the rest as is."""
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            value = parse_number(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def printable(text: str) -> str:
    """Return a user's text without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
