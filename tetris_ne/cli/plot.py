"""`plot`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tetris_ne.cli.output import show
from tetris_ne.display.terminal import say
from tetris_ne.errors import InputError


def plot(
    runs: Annotated[
        list[Path], Argument(metavar="RUN...", help="Runs or sets of runs, ended or going.")
    ],
    out: Annotated[Path, Option(metavar="FILE", help="A .png, .pdf or .svg.")] = Path("plot.png"),
) -> None:
    """Draw the progress of runs."""
    from tetris_ne.report.pictures import figure_format
    from tetris_ne.report.run_record import read_record
    from tetris_ne.training.history import FILE as HISTORY
    from tetris_ne.training.run_sets import members

    figure_format(out)
    names = [run.resolve().name for run in runs]
    if len(set(names)) < len(names):
        names = [str(run) for run in runs]
    records = {}
    for name, run in zip(names, runs, strict=True):
        first, *later = members(run)
        begun = [first, *(member for member in later if (member / HISTORY).exists())]
        records[name] = [read_record(member) for member in begun]
        for member, record in zip(begun, records[name], strict=True):
            if record.unread_lines:
                say(f"warning: {member / HISTORY}: {record.unread_lines[0]} could not be read")
    if not any(record.rows for each in records.values() for record in each):
        raise InputError(f"no generation has ended yet in {', '.join(names)}")
    from tetris_ne.report.plots import save_figure
    from tetris_ne.report.run_plot import plot_runs

    save_figure(plot_runs(records), out)
    show(f"Wrote {out}")
