"""How a study reports: its table of means and significant differences, and its files."""

import hashlib
import logging
import math
from dataclasses import dataclass
from pathlib import Path

from tetris_ne.errors import TetrisError
from tetris_ne.evaluation.compare import LEVEL, Difference
from tetris_ne.studies.design import shown_value
from tetris_ne.studies.results import Findings, Outcome
from tetris_ne.studies.scoring import SEED
from tetris_ne.support.spreadsheets import csv_text
from tetris_ne.support.tables import Table
from tetris_ne.support.words import counted, interval, interval_or_bound, rounded
from tetris_ne.support.writing import append_text, keep_copy, replacing, writing

_NONE = "-"
RESULTS = "results.csv"
COSTS = ("core-seconds", "generations", "candidates")  # what curves may be drawn against
# A digest of each file that the study has written, by which it knows one that a user has edited.
_WRITTEN = ".written"


def table_of(findings: Findings) -> Table:
    """Return the table, with the notes that a reader needs to quote it."""
    pairs = findings.differences()
    numbers = {each.variant.name: number for number, each in enumerate(findings.outcomes, start=1)}
    has_one_game = len(findings.by_game) == 1
    units = " or ".join(sorted({game.unit for game in findings.by_game}))
    numeric = ["seeds", f"mean {units}", "95% interval", "spread", "core-seconds"]
    p_values = findings.against_the_control()
    headings = ["#", *findings.keys, *([] if has_one_game else ["game"]), *numeric]
    rows = []
    for outcome in findings.outcomes:
        name = outcome.variant.name
        row = [str(numbers[name]), *_value_cells(outcome, findings.keys)]
        if not has_one_game:
            row.append(str(outcome.game))
        row += _figures(outcome)
        if pairs:
            beaten = sorted(
                numbers[pair.worse] for pair in pairs if pair.real and pair.better == name
            )
            p = f"{p_values[name]:.2g}" if name in p_values else _NONE
            row += [
                "control" if name == findings.control else p,
                ", ".join(map(str, beaten)) or _NONE,
            ]
        rows.append(row)
    if pairs:
        headings += ["p", "better than"]
    for start in findings.starts:
        score = start.score
        row = [f"start: {start.name}", *[_NONE] * len(findings.keys)]
        row += [] if has_one_game else [str(start.game)]
        row += [_NONE, rounded(score.mean), interval_or_bound(score.ci95)]
        rows.append(row + [_NONE] * (len(headings) - len(row)))
    notes = [*_method(findings), *_findings_of_the_tests(findings, pairs), *_caveats(findings)]
    return Table(headings, rows, notes, numeric=["#", *numeric, "p"])


def _value_cells(outcome: Outcome, keys: list[str]) -> list[str]:
    """Return a variant's value of each key as text."""
    return [shown_value(outcome.values[key]) if key in outcome.values else _NONE for key in keys]


def _figures(outcome: Outcome) -> list[str]:
    summary = outcome.summary
    if summary is None or outcome.core_seconds is None:
        return ["0", "failed", _NONE, _NONE, _NONE]
    mean = f"at least {rounded(summary.mean)}" if summary.is_lower_bound else rounded(summary.mean)
    ends = interval(summary.ci95) if summary.ci95 else _NONE
    spread = _NONE if summary.spread is None else rounded(summary.spread)
    return [str(summary.seeds), mean, ends, spread, f"{outcome.core_seconds:,.1f}"]


def _method(findings: Findings) -> list[str]:
    notes = []
    for game, outcomes in findings.by_game.items():
        scores = [run.score for outcome in outcomes for run in outcome.scored.values()]
        if not scores:
            continue
        if scores[0].games:
            how = f"played the same {counted(scores[0].games, 'test game')}, of seed {SEED}"
        else:
            how = f"has an estimate by splitting, from {scores[0].pieces:,} moves"
        notes.append(f"At {game}, each champion {how}.")
    notes.append(
        "The interval covers the sampling error of the seeds and that of the shared games. "
        "The spread is the standard deviation over the seeds. The cost is that of training one run."
    )
    return notes


def _findings_of_the_tests(findings: Findings, pairs: list[Difference]) -> list[str]:
    notes = []
    if len(findings.by_game) > 1:
        notes.append(
            "Each variant is scored in its own game. Scores of different games do not compare."
        )
    if any(len(outcome.scored) == 1 for outcome in findings.outcomes):
        notes.append("One seed gives no interval and no test.")
    if not pairs:
        return notes
    significant = sum(pair.real for pair in pairs)
    notes.append(
        f"A difference is significant if p < {LEVEL} in Welch's t-test over seeds and games, "
        f"with Holm's correction for {counted(len(pairs), 'pair')}. "
        "The column p is against the control."
    )
    if not significant:
        notes.append("Each difference here could be chance.")
    elif significant < len(pairs):
        notes.append("The last column names the significant ones, and all others could be chance.")
    else:
        notes.append("Every difference that was tested is significant.")
    return notes


def _caveats(findings: Findings) -> list[str]:
    notes = []
    for number, outcome in enumerate(findings.outcomes, start=1):
        if untrained := sum(run.generation == 0 for run in outcome.scored.values()):
            notes.append(
                f"In row {number}, the champion is only the untrained start in {untrained} of "
                f"{counted(len(outcome.scored), 'run')}."
            )
    if any(each.summary and each.summary.is_lower_bound for each in findings.outcomes):
        notes.append("Where too few games ended, a mean is a lower bound and is never found worse.")
    notes += dict.fromkeys(game.caveat for game in findings.by_game if game.caveat)
    if failures := findings.failures:
        notes.append(f"Left out: {counted(len(failures), 'run')} that failed. See results.csv.")
    return notes


@dataclass(frozen=True)
class FigureStyle:
    """How a study's figures are written."""

    file_format: str = "png"
    baselines: bool = False
    against: str = "core-seconds"  # what the curves are drawn against


def write_reports(findings: Findings, style: FigureStyle) -> None:
    """Write all reports. One that cannot be written does not keep the others from being so."""
    # Matplotlib takes a second to load.
    from tetris_ne.report.plots import figure_bytes
    from tetris_ne.studies.figures import plot_curves, plot_points

    table = table_of(findings)
    reports = {
        RESULTS: _results(findings).encode(),
        "table.md": table.markdown().encode(),
        "table.tex": table.latex().encode(),
    }
    figures = {
        "runs": plot_points(findings, style.baselines),
        "curves": plot_curves(findings, style.baselines, style.against),
    }
    for name, figure in figures.items():
        # A PNG is always written, or one of an earlier command would be left out of date.
        for file_format in dict.fromkeys(["png", style.file_format]):
            reports[f"{name}.{file_format}"] = figure_bytes(figure, file_format)
    published = (rules.published for rules in findings.by_game)
    if style.baselines and not any(published):
        logging.getLogger("tetris_ne").warning(
            "no baseline is drawn: none is published for this game"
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
