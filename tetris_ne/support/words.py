"""Numbers as people read them."""

import math
from collections.abc import Sequence

_YEAR = 365 * 86_400


def rounded(value: float) -> str:
    """Return lines or points as they are shown, with no more digits than matter."""
    if value < 0:  # as a user's own fitness may be
        return f"-{rounded(-value)}"
    if math.isinf(value):
        return "∞"
    if value >= 1e13:
        return f"{value:.1e}"
    if value >= 1e10:
        return f"{value / 1e9:,.1f} billion"
    if value >= 1e7:
        return f"{value / 1e6:,.1f} million"
    if 0 < value < 1:
        return f"{value:.{1 - math.floor(math.log10(value))}f}"  # two digits, so never 0.0
    return f"{value:,.0f}" if value >= 1000 else f"{value:,.1f}"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 generation" or "1,200 generations"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(words: Sequence[str]) -> str:
    """Return words as a list in a sentence, such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def interval(bounds: tuple[float, float]) -> str:
    """Return an interval as it is shown."""
    return f"{rounded(bounds[0])} to {rounded(bounds[1])}"


def interval_or_bound(bounds: tuple[float, float]) -> str:
    """Return an interval, or say that its mean is only a bound if it has no upper end."""
    return "a lower bound" if bounds[1] == math.inf else interval(bounds)


def duration(seconds: float) -> str:
    """Return a time in the units that suit it."""
    if seconds > 1000 * _YEAR:
        return "thousands of years"
    for unit, length in (("years", _YEAR), ("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.1f} seconds"


def name_of(function: object) -> str:
    """Return what a user's function, class or other object is called."""
    return getattr(function, "__name__", type(function).__name__)
