"""`history.csv`: a row per generation. It holds no times, so equal runs have equal files."""

from dataclasses import astuple, dataclass, fields
from pathlib import Path

from tetris_ne.errors import InputError
from tetris_ne.files.atomic import append_text, write_text
from tetris_ne.files.text import MEGABYTE, plain, read_bytes

FILE = "history.csv"
_MAX_BYTES = 1024 * MEGABYTE


@dataclass(frozen=True)
class Generation:
    """What one generation did. `validated` is in lines per game, as is a played fitness."""

    generation: int
    stage: int
    modules: int
    best: float
    mean: float
    validated: float | None
    sigma: float
    pieces: int  # played for the fitness since the run began
    validated_low: float | None = None
    validated_high: float | None = None
    arrivals: str = ""  # the modules that joined the network


def _optional(cell: str) -> float | None:
    return float(cell) if cell else None


_HEADER = ",".join(field.name for field in fields(Generation)) + "\n"
_PARSERS = (int, int, int, float, float, _optional, float, int, _optional, _optional, str)


def _line(row: Generation) -> str:
    cells = ("" if v is None else f"{v:.6g}" if isinstance(v, float) else v for v in astuple(row))
    return ",".join(map(str, cells)) + "\n"


def append_row(folder: Path, row: Generation) -> None:
    append_text(folder / FILE, _line(row))


def write_history(folder: Path, rows: list[Generation]) -> None:
    write_text(folder / FILE, _HEADER + "".join(map(_line, rows)))


def read_history(folder: Path) -> list[Generation]:
    """The whole rows. One that a power cut tore, or that is being written, is left out."""
    if not (folder / FILE).is_file():
        raise InputError(f"{folder} is not a run folder: it has no {FILE}")
    header, *lines = plain(read_bytes(folder / FILE, _MAX_BYTES).decode(errors="replace")).split(
        "\n"
    )
    parsers, rows = _PARSERS[: header.count(",") + 1], []  # older runs have fewer columns
    for line in lines[:-1]:
        try:
            cells = zip(parsers, line.split(","), strict=True)
            rows.append(Generation(*(parse(cell) for parse, cell in cells)))  # type: ignore[arg-type]
        except (ValueError, TypeError):
            continue
    return rows
