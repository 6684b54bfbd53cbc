"""`study`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from tetris_ne.cli import options
from tetris_ne.errors import InputError, TetrisError, one_of
from tetris_ne.support.terminal import say, show
from tetris_ne.support.words import counted

if TYPE_CHECKING:
    from tetris_ne.studies.design import Designer
    from tetris_ne.studies.reports import FigureStyle
    from tetris_ne.support.pool import Pool


def study(
    config: options.Config = None,
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUE,...", help="Try each value, as in search.method=cma,de."),
    ] = None,
    seeds: Annotated[
        int | None, Option(metavar="N", help="Runs of each variant. By default, 5.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The study's folder. By default, one in runs/.")
    ] = None,
    assignments: options.Set = None,
    games: Annotated[
        int | None,
        Option(metavar="N", help="Games for each champion, by default 1,000; 0 for estimates."),
    ] = None,
    control: Annotated[
        str | None,
        Option(metavar="VALUE", help="The variant to test against. By default, the first."),
    ] = None,
    against: Annotated[
        str, Option(metavar="COST", help="Draw curves against generations or candidates instead.")
    ] = "core-seconds",
    figures: Annotated[
        str, Option(metavar="FORMAT", help="Write the figures as pdf or svg too.")
    ] = "png",
    baselines: Annotated[
        bool, Option("--baselines", help="Draw the published players in the figures.")
    ] = False,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Train every combination of some settings over several seeds, and compare them.

    CONFIG may also be a study's file. The same command goes on where it stopped, and with more
    seeds or values runs only what is new.
    """
    from tetris_ne.studies.conduct import usual_folder
    from tetris_ne.studies.design import Designer
    from tetris_ne.studies.question import Question, checked_grids, parse_grid, question_of
    from tetris_ne.studies.reports import COSTS, FigureStyle
    from tetris_ne.support.pool import open_pool
    from tetris_ne.support.writing import FIGURES
    from tetris_ne.training.overrides import parse_settings

    style = FigureStyle(
        one_of("--figures", figures, FIGURES), baselines, one_of("--against", against, COSTS)
    )
    settings = parse_settings(assignments or [])
    grids = checked_grids(parse_grid(vary or []))
    asked = Question(config, settings, grids, seeds, games, control=control)
    designer = Designer(question_of(asked), workers)
    with open_pool(workers, scheduler) as pool:
        conduct_and_report(out or usual_folder(designer), designer, pool, style)


def conduct_and_report(
    folder: Path, designer: "Designer | None", pool: "Pool", style: "FigureStyle"
) -> None:
    """Do what is left of a study, and show its table."""
    from tetris_ne.studies.conduct import conduct
    from tetris_ne.studies.reports import table_of

    try:
        findings = conduct(folder, designer, pool, progress=True, style=style)
    except BaseException as error:
        if not isinstance(error, InputError):
            say("Stopped. The same command goes on from here.")
        raise
    table_of(findings).print()
    figures = f"runs.{style.file_format} and curves.{style.file_format}"
    show(f"Wrote results.csv, table.md, table.tex, {figures} in {folder}")
    if failures := findings.failures:
        first = f"{failures[0].folder}: {failures[0].error}"
        raise TetrisError(f"{counted(len(failures), 'run')} failed, such as {first}")
