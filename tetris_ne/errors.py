"""The errors that users are meant to see."""

import difflib
from collections.abc import Iterable


class TetrisError(Exception):
    """A failure with a message fit for users: a full disk, a lost cluster, bad input."""


class InputError(TetrisError, ValueError):
    """A wrong argument, config or file. The message names the cause."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence to append to an error: the nearest known word, or all of them."""
    words = list(known)
    nearest = difflib.get_close_matches(word.lower(), words, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(words)}."


def brief(value: object) -> str:
    """A user's value, quoted and short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """`value` as an int, if it is a whole number from `low` to `high`."""
    if not isinstance(value, bool) and hasattr(value, "__index__"):
        number: int = value.__index__()
        if low <= number <= high:
            return number
    raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {brief(value)}")


def one_of(name: str, value: object, choices: Iterable[str]) -> str:
    """`value` in lower case, if it is one of `choices`."""
    known = list(choices)
    word = str(value).strip().lower()
    if word not in known:
        raise InputError(f"unknown {name} {brief(value)}. {suggest(word, known)}")
    return word
