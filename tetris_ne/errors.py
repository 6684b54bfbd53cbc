"""The errors that users are meant to see."""

import contextlib
import difflib
from collections.abc import Iterable, Iterator
from numbers import Integral, Real
from typing import Any, cast

_BRIEF = 60  # characters


class TetrisError(Exception):
    """A failure with a message fit for users: a full disk, a lost cluster, bad input.

    Example:
        >>> issubclass(InputError, TetrisError)
        True
    """


class InputError(TetrisError, ValueError):
    """A wrong argument, config or file. The message names the cause.

    Example:
        >>> evaluate("seed", height=21)
        Traceback (most recent call last):
        tetris_ne.errors.InputError: height must be a whole number from 4 to 20, not 21
    """


@contextlib.contextmanager
def naming(place: object) -> Iterator[None]:
    """Put a file, a line or a key before the message of an InputError from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def nearest(word: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    """Return the known word that is most like `word`, if it has that likeness from 0 to 1."""
    matches = difflib.get_close_matches(word[:_BRIEF].lower(), list(known), n=1, cutoff=likeness)
    return matches[0] if matches else None


def suggest(word: str, known: Iterable[str]) -> str:
    """Return a sentence to append to an error: the nearest known word, or all of them."""
    words = list(known)
    meant = nearest(word, words)
    return f"Did you mean '{meant}'?" if meant else f"Choose from: {', '.join(words)}."


def brief(value: object) -> str:
    """Return a user's value, quoted and short enough for a message."""
    text = repr(value)
    return text if len(text) <= _BRIEF else text[: _BRIEF - 3] + "..."


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """Return `value` as an int, if it is a whole number from `low` to `high` or an array of one."""
    if type(value) is int and low <= value <= high:  # the environment asks at every step
        return value
    number = value.item() if getattr(value, "size", 0) == 1 and hasattr(value, "item") else value
    is_whole = isinstance(number, Integral) or (isinstance(number, Real) and number % 1 == 0)
    if (
        is_whole
        and not isinstance(number, bool)
        and low <= (whole := int(cast(int, number))) <= high
    ):
        return whole
    raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {brief(value)}")


def true_or_false(name: str, value: object) -> bool:
    """Return `value` as a bool, if it is Python's or NumPy's, or 0 or 1."""
    plain = value.tolist() if hasattr(value, "tolist") else value
    if plain not in (False, True):
        raise InputError(f"{name} must be true or false, not {brief(value)}")
    return bool(plain)


def one_of(name: str, value: object, choices: Iterable[str]) -> str:
    """Return `value` in lower case, if it is one of `choices`."""
    known = list(choices)
    word = str(value).strip().lower()
    if word not in known:
        raise InputError(f"unknown {name} {brief(value)}. {suggest(word, known)}")
    return word


def of_type(name: str, value: object, kinds: Any, in_words: str) -> None:
    """Raise an InputError unless `value` is of `kinds`, which is whatever `isinstance` takes."""
    if not isinstance(value, kinds):
        raise InputError(f"{name} must be {in_words}, not {brief(value)}")
