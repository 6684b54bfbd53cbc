"""What a clear is worth. Each scoring is a table and a level, so whatever reads one reads all.

NumPy is imported late, since `--help` lists the scorings and should not wait for it.
"""

import functools
import operator
import re
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from tetris_ne.errors import InputError, brief, suggest
from tetris_ne.support.text import parse_number

TETRIS = 4  # lines at once
LINES_PER_LEVEL = 10
# This goes with every quoted score, since real games give such points too.
NO_OTHER_POINTS = "There are no points for drops, spins, combos or back-to-back clears."
_MOST_POINTS = 1e9
_LINE_LIMIT_OF_A_TABLE = 150
# The name that takes a rule away, as from a network's own game.
NONE = "none"


@dataclass(frozen=True, kw_only=True)
class Scoring:
    """The worth of a clear: its entry in a table, times a factor that rises with the lines."""

    table: tuple[float, ...]  # [lines cleared], from none to a tetris
    usual_line_limit: int | None
    factor_at_no_lines: int = 1
    factor_per_level: int = 0
    least_factor: int = 1
    counts_the_clear: bool = False  # in the lines that decide its own level

    @property
    def shortfalls(self) -> list[float]:
        """Return what each clear gives less than the best kind would, in lines of that kind."""
        best_per_line = max(self.table[lines] / lines for lines in range(1, TETRIS + 1))
        return [max(lines - points / best_per_line, 0) for lines, points in enumerate(self.table)]

    def points(self, cleared: Any, lines_before: Any) -> Any:
        """Return the points for clearing some lines at once, as an array."""
        import numpy as np

        counted = lines_before + cleared if self.counts_the_clear else lines_before
        factors = self.factor_at_no_lines + self.factor_per_level * (counted // LINES_PER_LEVEL)
        return np.take(self.table, cleared) * np.maximum(factors, self.least_factor)

    @functools.cache  # noqa: B019
    def most_points(self, last_line: int) -> tuple[float, float]:
        """Return the points of a perfect game of so many lines, and of its best single move."""
        import numpy as np

        gains = self.points(np.arange(1, TETRIS + 1), np.arange(last_line)[:, None])
        # The most points that are still to come after the next one to four lines.
        to_come = deque([0.0] * TETRIS, maxlen=TETRIS)
        for own in reversed(gains.tolist()):
            to_come.appendleft(max(map(operator.add, own, to_come)))
        return to_come[0], float(gains.max())


# A game without a scoring is played for lines, which is to say for a point a line.
LINES = Scoring(table=(0, 1, 2, 3, 4), usual_line_limit=None)
SCORINGS = {
    "nes": Scoring(
        table=(0, 40, 100, 300, 1200),
        usual_line_limit=230,
        factor_at_no_lines=7,
        factor_per_level=1,
        least_factor=19,
        counts_the_clear=True,
    ),
    "guideline": Scoring(table=(0, 100, 300, 500, 800), usual_line_limit=150, factor_per_level=1),
}


def scoring_of(checked: str | Sequence[float] | None) -> Scoring:
    """Return the scoring that a value of the rule stands for."""
    if checked is None:
        return LINES
    if isinstance(checked, str):
        return SCORINGS[checked]
    return Scoring(table=(0, *checked), usual_line_limit=_LINE_LIMIT_OF_A_TABLE)


def checked_scoring(_: str, given: Any) -> str | list[float] | None:
    """Return a name, the points of one to four lines, or None; or raise an InputError."""
    word = str(given).strip().lower()
    if word in SCORINGS:
        return word
    if word == NONE:
        return None
    if isinstance(given, str) and re.fullmatch(r"[^\W\d]*", word):
        hint = suggest(word, [*SCORINGS, NONE])
        raise InputError(f"unknown scoring {brief(given)}. {hint} Four numbers will do too.")
    return _checked_table(given)


def _checked_table(given: Any) -> list[float]:
    entries = given.tolist() if hasattr(given, "tolist") else given
    if isinstance(entries, str):
        entries = re.split(r"\s*[,;]\s*|\s+", entries.strip("[]() \t\r\n"))
    if not isinstance(entries, Sequence) or len(entries) != TETRIS:
        raise InputError(
            "scoring must be a name, or four numbers for one to four lines, as in 40,100,300,1200; "
            f"not {brief(given)}"
        )
    table = [_checked_points(lines, entry) for lines, entry in enumerate(entries, start=1)]
    if not any(table):
        raise InputError("scoring: at least one kind of clear needs points above 0")
    return table


def _checked_points(lines: int, given: Any) -> float:
    place = f"scoring: the points for {lines} of 4 lines"
    try:
        number: Any = parse_number(given) if isinstance(given, str) else given
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    is_number = isinstance(number, Real) and not isinstance(number, bool)
    if not (is_number and 0 <= number <= _MOST_POINTS):
        raise InputError(f"{place} must be a finite number from 0 to 1e9, not {brief(given)}")
    return plain_points(number)


def plain_points(points: float) -> float:
    """Return points as Python's own number, and as an int if they are whole."""
    return int(points) if float(points).is_integer() else float(points)
