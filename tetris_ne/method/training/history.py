"""`history.csv`: a row per generation. It holds no times, so equal runs have equal files."""

import math
import re
from dataclasses import astuple, dataclass, field, fields
from pathlib import Path
from typing import Any

from tetris_ne.errors import InputError
from tetris_ne.files.atomic import append_text, write_text
from tetris_ne.files.cells import (
    csv_text,
    is_separator_hint,
    separator_of,
    split_cells,
    unmarked,
    with_decimal_point,
)
from tetris_ne.files.text import MEGABYTE, parse_number, read_text

FILE = "history.csv"
_MAX_BYTES = 1024 * MEGABYTE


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


@dataclass
class History:
    """The rows of a history file, and what else is in it."""

    rows: list[Generation] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)  # such as "line 7" or "the column 'notes'"


_COLUMNS = [column.name for column in fields(Generation)]
_WHOLE = ("generation", "stage", "modules", "pieces")
_REAL = ("best", "mean", "sigma")
_OPTIONAL = ("validated", "validated_low", "validated_high")
# pandas saves NaN as an empty cell.
_NOT_FINITE = {"inf": math.inf, "-inf": -math.inf, "nan": math.nan, "": math.nan}
_GROUPED = re.compile(r"[1-9]\d{0,2}([,. ']\d{3})+")


def history_text(rows: list[Generation]) -> str:
    """Return the whole file for some rows."""
    return csv_text([_COLUMNS, *map(_cells, rows)])


def _cells(row: Generation) -> list[object]:
    return [_Rounded(value) if isinstance(value, float) else value for value in astuple(row)]


class _Rounded(float):
    """A number that CSV writes to six digits."""

    def __repr__(self) -> str:
        return f"{self:.6g}"


def append_row(folder: Path, row: Generation) -> None:
    """Add a row to a file that `write_history` began."""
    append_text(folder / FILE, csv_text([_cells(row)]))


def write_history(folder: Path, rows: list[Generation]) -> None:
    """Replace a run's history with these rows."""
    write_text(folder / FILE, history_text(rows))


def read_history(folder: Path) -> list[Generation]:
    """Return the rows that can be read, in order."""
    return load_history(folder).rows


def load_history(folder: Path) -> History:
    """Read a run's history, as it was written or as a spreadsheet saved it again."""
    if not (folder / FILE).is_file():
        raise InputError(f"{folder} is not a run folder: it has no {FILE}")
    try:
        return parse_history(read_text(folder / FILE, _MAX_BYTES))
    except InputError:
        return History(unread=["its contents"])


def parse_history(text: str) -> History:
    """Return the rows of a history. Columns go by their names, in any order."""
    history = History()
    header: list[str] = []
    separator = ","
    table: dict[int, list[str]] = {}
    for number, line in enumerate(text.split("\n"), start=1):
        if not line.strip(' \t,;"') or is_separator_hint(line):
            continue
        if header:
            table[number] = split_cells(line, separator)
            continue
        separator = separator_of(line) or ","
        names = [name.lower().replace(" ", "_") for name in split_cells(line, separator)]
        if {*_WHOLE, *_REAL} <= set(names):
            header = names
        else:
            history.unread.append(f"line {number}")
    _read_rows(header, table, history)
    return history


def _read_rows(header: list[str], table: dict[int, list[str]], history: History) -> None:
    places = {name: header.index(name) for name in _COLUMNS if name in header}
    others = set(range(len(header))) - set(places.values())
    history.unread += [f"the column '{header[place]}'" for place in sorted(others) if header[place]]
    # The step size is nearly always a fraction, so it shows which mark the decimals have.
    sigmas = (cells[places["sigma"]] for cells in table.values() if len(cells) > places["sigma"])
    has_decimal_comma = any("," in sigma for sigma in sigmas)
    rows: dict[int, Generation] = {}
    for number, cells in table.items():
        row = _row(cells, places, has_decimal_comma)
        is_new = row is not None and row.generation not in rows
        if row and is_new:
            rows[row.generation] = row
        has_more = any(
            cell and (place >= len(header) or not header[place]) for place, cell in enumerate(cells)
        )
        if has_more or not is_new:
            history.unread.append(f"line {number}")
    history.rows = [rows[generation] for generation in sorted(rows)]


def _row(cells: list[str], places: dict[str, int], has_decimal_comma: bool) -> Generation | None:
    """Return None for a line that is no row, such as one that a power cut tore."""
    named = {name: cells[place] for name, place in places.items() if place < len(cells)}
    values: dict[str, Any] = {"arrivals": unmarked(named.get("arrivals", ""))}
    try:
        for name in _WHOLE:
            values[name] = _whole(named[name], has_decimal_comma)
        for name in _REAL:
            values[name] = _real(named[name], has_decimal_comma)
        for name in _OPTIONAL:
            values[name] = _real(named[name], has_decimal_comma) if named.get(name) else None
    except (KeyError, ValueError, OverflowError):
        return None
    return Generation(**values)


def _real(cell: str, has_decimal_comma: bool) -> float:
    if cell.lower() in _NOT_FINITE:
        return _NOT_FINITE[cell.lower()]
    whole_part, mark, decimals = cell.partition("," if has_decimal_comma else ".")
    if _GROUPED.fullmatch(whole_part):
        cell = re.sub(r"\D", "", whole_part) + mark + decimals
    return float(parse_number(with_decimal_point(cell) if has_decimal_comma else cell))


def _whole(cell: str, has_decimal_comma: bool) -> int:
    number = _real(cell, has_decimal_comma)
    if not number.is_integer() or number < 0:
        raise ValueError(cell)
    return int(number)
