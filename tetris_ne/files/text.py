"""The one place where users' files are read and decoded."""

import codecs
import contextlib
import io
import logging
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tetris_ne.errors import InputError, brief, of_type

MEGABYTE = 1 << 20
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DIGITS = r"[0-9]++(?:_[0-9]++)*+"
_NUMBER = re.compile(rf"[+-]?({_DIGITS}\.?({_DIGITS})?|\.{_DIGITS})([eE][+-]?[0-9]+)?")
_TYPOGRAPHY = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2212": "-", "\ufeff": None})


def user_path(name: str | os.PathLike[str]) -> Path:
    """Return a path with `~` expanded. Unlike `Path.expanduser`, it works without a home."""
    of_type("a file or folder", name, str | os.PathLike, "a name or a path")
    return Path(os.path.expanduser(name))  # noqa: PTH111


def read_bytes(path: Path, limit: int) -> bytes:
    """Return a file's contents, which may be at most `limit` bytes."""
    data = bytearray()
    with _reading(path) as file:
        while len(data) <= limit and (part := file.read(8 * MEGABYTE)):
            data += part
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit // MEGABYTE} MB")
    return bytes(data)


def read_lines(path: Path) -> Iterator[str]:
    """Yield the lines of a file of any size, without their ends. Each may be at most 1 MB."""
    with _reading(path) as file:
        text = io.TextIOWrapper(file, encoding_of(file.peek(4)), errors="replace")
        while line := text.readline(MEGABYTE + 1):
            if "\0" in line:
                raise InputError("it is not a text file")
            if len(line) > MEGABYTE:
                raise InputError("a line is longer than the limit of 1 MB")
            yield plain(line).removesuffix("\n")


@contextlib.contextmanager
def _reading(path: Path) -> Iterator["io.BufferedReader[Any]"]:
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeError:  # UTF-16 without its mark, which no error handler covers
        raise InputError(f"{path} is not a text file") from None


def read_text(path: Path, limit: int = MEGABYTE) -> str:
    """Return the text of a file of at most `limit` bytes, in whatever encoding it has."""
    return decode_text(read_bytes(path, limit), str(path))


def encoding_of(start: bytes) -> str:
    """Tell the encoding from a byte-order mark, or from the zeros of UTF-16 beside ASCII."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if len(start) >= 2 and start[:2].count(0) == 1:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8"


def decode_text(data: bytes, source: str) -> str:
    """Return text with plain line ends. What is not Unicode is taken for Windows-1252.

    Letters beyond ASCII only matter in comments, titles and names, so a wrong guess costs little.
    """
    try:
        text = plain(data.decode(encoding_of(data)))
    except UnicodeDecodeError:
        encoding = encoding_of(data.removeprefix(codecs.BOM_UTF8)).replace("utf-8", "cp1252")
        text = plain(data.removeprefix(codecs.BOM_UTF8).decode(encoding, errors="replace"))
        if not re.sub("#.*", "", text).isascii():
            advice = "if its letters come out wrong, save it as UTF-8"
            logging.getLogger("tetris_ne").warning(f"{source} was read as {encoding}; {advice}")
    if "\0" in text:
        raise InputError(f"{source} is not a text file")
    return text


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
