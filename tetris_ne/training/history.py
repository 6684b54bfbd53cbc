"""`history.csv`: a row per generation. It holds no times, so equal runs have equal files."""

from dataclasses import astuple, dataclass, fields
from pathlib import Path

from tetris_ne.errors import InputError
from tetris_ne.files.atomic import append_text, write_text
from tetris_ne.files.text import MEGABYTE, plain, read_bytes

FILE = "history.csv"


@dataclass(frozen=True)
class Generation:
    """What one generation did. Fitness is in lines per game."""

    generation: int
    stage: int
    modules: int
    best: float
    mean: float
    validated: float | None
    sigma: float
    pieces: int  # played by candidates since the run began


_HEADER = ",".join(field.name for field in fields(Generation)) + "\n"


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
    rows = []
    text = plain(read_bytes(folder / FILE, 1024 * MEGABYTE).decode(errors="replace"))
    for line in text.split("\n")[1:-1]:
        try:
            generation, stage, modules, best, mean, validated, sigma, pieces = line.split(",")
            counts = int(generation), int(stage), int(modules)
            scores = float(best), float(mean), float(validated) if validated else None
            rows.append(Generation(*counts, *scores, float(sigma), int(pieces)))
        except ValueError:
            continue
    return rows
