"""`inspect`, `page`, `plot` and `export`."""

import webbrowser
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli.options import GameOptions
from tetris_ne.game import GAME_HELP
from tetris_ne.support.terminal import say, show, show_json


def inspect(
    network: options.Network,
    game: GameOptions,
    top: Annotated[
        int, Option(metavar="N", help="Modules to show, the most decisive first.")
    ] = defaults.SHOWN_MODULES,
    moves: Annotated[
        int, Option(metavar="N", help="Moves of real play to study.")
    ] = defaults.INSPECTED_MOVES,
    seed: options.Seed = defaults.SEED,
    ablate: Annotated[
        bool, Option("--ablate", help="Measure what modules are worth in play, in minutes.")
    ] = False,
    level: options.Level = None,
    workers: options.Workers = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the modules.")] = None,
    table: Annotated[
        Path | None, Option(metavar="FILE", help="Write the known features, as .md or .tex.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print every module as JSON.")] = False,
) -> None:
    """Show what a network has learned.

    The game is the network's own, unless an option says otherwise.
    """
    from tetris_ne.api import insight
    from tetris_ne.support.writing import figure_format, write_text

    if plot:
        figure_format(plot)
    is_latex = table and figure_format(table, ("md", "tex")) == "tex"
    asked: Any = {"top": top, "moves": moves, "seed": seed, "ablate": ablate, "workers": workers}
    found = insight.inspect(
        network, progress=True, level=level, **asked, **game.keywords
    )._inspected
    if as_json:
        show_json(found.document)
    else:
        found.print()
    if table:
        write_text(table, found.tables[0].latex() if is_latex else found.tables[0].markdown())
    if plot:
        from tetris_ne.report.plots import save_figure

        save_figure(found.plot(), plot)


def page(
    networks: Annotated[
        list[str],
        Argument(metavar="NETWORK...", help="Shipped names, network files or run folders."),
    ],
    game: GameOptions,
    out: Annotated[Path, Option(metavar="FILE", help="The HTML file.")] = Path(defaults.PAGE),
    opens: Annotated[bool, Option("--open", help="Open it in your browser.")] = False,
) -> None:
    """Write a web page to watch, ask and play against.

    It is one file, and needs no server. The game is the first network's own, unless an option says
    otherwise.
    """
    from tetris_ne.api import showing

    written = showing.page(networks, out=out, **game.keywords)
    show(f"Wrote {written}")
    if opens and not webbrowser.open(written.absolute().as_uri()):
        say("warning: no browser was found, so open the file yourself")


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


def export(
    network: options.Network,
    file: Annotated[
        Path,
        Argument(metavar="FILE", help="A .keras, .tflite or .onnx file, or else a SavedModel."),
    ],
    game: Annotated[str | None, Option(metavar="G", help=GAME_HELP)] = None,
) -> None:
    """Write a Keras, TFLite, ONNX or TensorFlow model."""
    from tetris_ne.api import showing

    written = showing.export(network, file, game=game)
    from tetris_ne.networks.export import format_name  # loads TensorFlow, so bad input comes first

    show(f"Wrote {file}, {format_name(written)}")
