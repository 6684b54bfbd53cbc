"""`inspect`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli.game_options import GameOptions, takes_game
from tetris_ne.display.output import show_json


@takes_game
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
    from tetris_ne.files.atomic import write_text
    from tetris_ne.method.evaluation.players import player_of_network
    from tetris_ne.method.games import game_of
    from tetris_ne.method.networks.network import load_network, network_for
    from tetris_ne.method.report.inspecting import Inquiry
    from tetris_ne.method.report.pictures import figure_format
    from tetris_ne.workers.opening import open_pool

    loaded = load_network(network)
    rules = game.rules([player_of_network(network, loaded)])
    if plot:
        figure_format(plot)
    is_latex = table and figure_format(table, ("md", "tex")) == "tex"
    inquiry = Inquiry(
        name=network, top=top, moves=moves, seed=seed, with_ablation=ablate, progress=True
    )
    views = game_of(rules).views
    with open_pool(workers) as pool:
        found = views.inspect(network_for(loaded, rules), rules, inquiry, pool)
    if as_json:
        show_json(found.document)
    else:
        views.show(found)
    if table:
        write_text(table, found.table().latex() if is_latex else found.table().markdown())
    if plot:
        from tetris_ne.method.report.plots import save_figure

        save_figure(found.plot(), plot)
