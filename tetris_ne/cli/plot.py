"""`plot`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tetris_ne.cli.output import show
from tetris_ne.errors import InputError


def plot(
    runs: Annotated[list[Path], Argument(metavar="RUN...", help="Run folders, ended or going.")],
    out: Annotated[Path, Option(metavar="FILE", help="A .png, .pdf or .svg.")] = Path("plot.png"),
) -> None:
    """Draw fitness, validation and step size by generation."""
    from tetris_ne.report.pictures import figure_format
    from tetris_ne.training.history import read_history

    figure_format(out)
    names = [run.resolve().name for run in runs]
    if len(set(names)) < len(names):
        names = [str(run) for run in runs]
    histories = {name: read_history(run) for name, run in zip(names, runs, strict=True)}
    if not any(histories.values()):
        raise InputError(f"no generation has ended yet in {', '.join(names)}")
    from tetris_ne.report.plots import plot_runs

    plot_runs(histories, out)
    show(f"Wrote {out}")
