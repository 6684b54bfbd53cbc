"""A run's history: a row per generation. It holds no times, so equal runs have equal files."""

import contextlib
import csv
from dataclasses import dataclass, fields

from pydantic import TypeAdapter, ValidationError

from tetris_ne.files.tables import csv_text, unmarked

HISTORY = "history.csv"


@dataclass(frozen=True)
class Generation:
    """What one generation did: a row of history.csv.

    Attributes:
        generation: Its number, from 1.
        stage: That of its stage, from 1.
        modules: The size of the network after it.
        best: The best fitness: the score per game if it is played, and percent explained if judged.
        mean: The mean fitness.
        validated: The network's score per game in validation, or None if there was none.
        sigma: The search's step size.
        pieces: Those played for the fitness since the run began.
        validated_low: The lower end of the 95% interval of `validated`.
        validated_high: Its upper end.
        arrivals: The modules that joined the network, in words.

    Example:
        >>> tiny = {"search": {"generations": 2}, "fitness": {"height": 4, "budget": 50}}
        >>> train(tiny).history[0].modules
        6
    """

    generation: int
    stage: int
    modules: int
    best: float
    mean: float
    validated: float | None
    sigma: float
    pieces: int
    validated_low: float | None = None
    validated_high: float | None = None
    arrivals: str = ""


def history_text(rows: list[Generation]) -> str:
    """Return some rows as CSV."""
    return csv_text([[column.name for column in fields(Generation)], *map(_cells, rows)])


def _cells(row: Generation) -> list[object]:
    return [_Rounded(value) if isinstance(value, float) else value for value in vars(row).values()]


class _Rounded(float):
    """A number that CSV writes to six digits."""

    def __repr__(self) -> str:
        return f"{self:.6g}"


def parse_history(text: str) -> list[Generation]:
    """Return the rows of a text that `history_text` gave. A line that is no row is left out."""
    rows = []
    for cells in csv.DictReader(text.split("\n"), restval=""):
        named = {name: unmarked(cell) or None for name, cell in cells.items() if name}
        with contextlib.suppress(ValidationError):
            rows.append(_ROW.validate_python(named | {"arrivals": named.get("arrivals") or ""}))
    return rows


_ROW = TypeAdapter(Generation)
