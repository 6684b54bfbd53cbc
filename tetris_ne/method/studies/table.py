"""The table of a study: each variant's mean over the seeds, and which differences are real."""

from tetris_ne.display.tables import Table
from tetris_ne.display.words import counted, interval, rounded
from tetris_ne.method.evaluation.compare import LEVEL, Difference
from tetris_ne.method.evaluation.exam import SEED
from tetris_ne.method.studies.results import Findings, Outcome
from tetris_ne.method.studies.values import shown_value

_NONE = "-"


def table_of(findings: Findings) -> Table:
    """Return the table, with the notes that a reader needs to quote it."""
    pairs = findings.differences()
    numbers = {each.variant.name: number for number, each in enumerate(findings.outcomes, start=1)}
    has_one_game = len(findings.by_game) == 1
    units = " or ".join(sorted({game.unit for game in findings.by_game}))
    numeric = ["seeds", f"mean {units}", "95% interval", "core-seconds"]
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
            row.append(", ".join(map(str, beaten)) or _NONE)
        rows.append(row)
    if pairs:
        headings.append("better than")
    notes = [*_method(findings), *_verdict(findings, pairs), *_caveats(findings)]
    return Table(headings, rows, notes, numeric=["#", *numeric])


def _value_cells(outcome: Outcome, keys: list[str]) -> list[str]:
    """Return a variant's value of each key as text."""
    return [shown_value(outcome.values[key]) if key in outcome.values else _NONE for key in keys]


def _figures(outcome: Outcome) -> list[str]:
    summary = outcome.summary
    if summary is None or outcome.core_seconds is None:
        return ["0", "failed", _NONE, _NONE]
    mean = f"at least {rounded(summary.mean)}" if summary.is_lower_bound else rounded(summary.mean)
    ends = interval(summary.ci95) if summary.ci95 else _NONE
    return [str(summary.seeds), mean, ends, f"{outcome.core_seconds:,.1f}"]


def _method(findings: Findings) -> list[str]:
    notes = []
    for game, outcomes in findings.by_game.items():
        scores = [run.score for outcome in outcomes for run in outcome.scored.values()]
        if not scores:
            continue
        if scores[0].games:
            how = f"played the same {counted(scores[0].games, 'fresh game')}, of seed {SEED}"
        else:
            how = f"has an estimate by splitting, from {scores[0].pieces:,} fresh pieces"
        notes.append(f"At {game}, each champion {how}.")
    notes.append(
        "The interval covers the luck of the seeds and that of the shared games. "
        "The cost is that of training one run."
    )
    return notes


def _verdict(findings: Findings, pairs: list[Difference]) -> list[str]:
    notes = []
    if len(findings.by_game) > 1:
        notes.append(
            "Each variant is scored in its own game. Scores of different games do not compare."
        )
    if any(len(outcome.scored) == 1 for outcome in findings.outcomes):
        notes.append("One seed gives no interval and no verdict.")
    if not pairs:
        return notes
    real = sum(pair.real for pair in pairs)
    notes.append(
        f"A difference is real if p < {LEVEL} in Welch's t-test over the seeds and the games, "
        f"with Holm's correction for {counted(len(pairs), 'pair')}."
    )
    if not real:
        notes.append("Each difference here could be chance.")
    elif real < len(pairs):
        notes.append("The last column names the real ones, and all others could be chance.")
    else:
        notes.append("Every difference that was tested is real.")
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
