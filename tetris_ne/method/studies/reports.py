"""The files in which a study reports: results.csv, the tables and the figures."""

import hashlib
import logging
import math
from dataclasses import dataclass
from pathlib import Path

from tetris_ne.errors import TetrisError
from tetris_ne.files.atomic import append_text, keep_copy, replacing, writing
from tetris_ne.files.tables import csv_text
from tetris_ne.method.games import game_of
from tetris_ne.method.studies.results import Findings
from tetris_ne.method.studies.table import table_of

RESULTS = "results.csv"
# A digest of each file that the study has written, by which it knows one that a user has edited.
_WRITTEN = ".written"


@dataclass(frozen=True)
class FigureStyle:
    """How a study's figures are written."""

    file_format: str = "png"
    baselines: bool = False


def write_reports(findings: Findings, style: FigureStyle) -> None:
    """Write all reports. One that cannot be written does not keep the others from being so."""
    # Matplotlib takes a second to load.
    from tetris_ne.method.report.plots import figure_bytes
    from tetris_ne.method.studies.figures import plot_curves, plot_points

    table = table_of(findings)
    reports = {
        RESULTS: _results(findings).encode(),
        "table.md": table.markdown().encode(),
        "table.tex": table.latex().encode(),
    }
    for name, plot in (("runs", plot_points), ("curves", plot_curves)):
        figure = plot(findings, style.baselines)
        # A PNG is always written, or one of an earlier command would be left out of date.
        for file_format in dict.fromkeys(["png", style.file_format]):
            reports[f"{name}.{file_format}"] = figure_bytes(figure, file_format)
    published = (game_of(rules).arena.published(rules) for rules in findings.by_game)
    if style.baselines and not any(published):
        logging.getLogger("tetris_ne").warning(
            "no baseline is drawn: they are known at heights 6, 8, 10 and 20 of the standard game"
        )
    errors = []
    for name, contents in reports.items():
        try:
            _write(findings.folder / name, contents)
        except TetrisError as error:
            errors.append(str(error))
    if errors:
        raise TetrisError(f"{'; '.join(errors)}. The runs are saved, so the same command mends it")


def _results(findings: Findings) -> str:
    rows = findings.run_rows()
    # A spreadsheet has no infinity, so the missing end of an interval is an empty cell.
    cells = ([None if cell == math.inf else cell for cell in row.values()] for row in rows)
    return csv_text([list(rows[0]), *cells])


def _write(path: Path, contents: bytes) -> None:
    record = path.parent / _WRITTEN
    with writing(path):
        known = record.read_bytes().split() if record.exists() else []
        if path.exists() and _digest(path.read_bytes()).encode() not in known:
            keep_copy(path, "is not as this study wrote it")
    if _digest(contents).encode() not in known:
        append_text(record, _digest(contents) + "\n")
    with replacing(path) as file:
        file.write(contents)


def _digest(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()
