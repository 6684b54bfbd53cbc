"""`plot`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tetris_ne.display.output import show


def plot(
    runs: Annotated[
        list[Path], Argument(metavar="RUN...", help="Runs, sets or studies, ended or going.")
    ],
    out: Annotated[Path, Option(metavar="FILE", help="A .png, .pdf or .svg.")] = Path("plot.png"),
) -> None:
    """Draw the progress of runs."""
    from tetris_ne.api import showing

    showing.plot(runs, out=out)
    show(f"Wrote {out}")
