"""`inspect`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli.game_options import GameOptions, takes_game
from tetris_ne.cli.output import show, show_json
from tetris_ne.display.terminal import console

if TYPE_CHECKING:
    from tetris_ne.report.inspection import Example, Finding

_CELLS = ".#oX"  # empty, filled, and the same where it fires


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
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the modules.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print every module as JSON.")] = False,
) -> None:
    """Show what a network has learned.

    The game is 20 high with standard pieces, unless an option says otherwise.
    """
    from tetris_ne.evaluation.players import player_of_network
    from tetris_ne.network.network import load_network
    from tetris_ne.report.inspected import inspection_of
    from tetris_ne.report.pictures import figure_format

    loaded = load_network(network)
    rules = game.rules([player_of_network(network, loaded)])
    if plot:
        figure_format(plot)
    found = inspection_of(network, loaded.genes, rules, top=top, moves=moves, seed=seed)
    if as_json:
        size = {"width": rules.width, "height": rules.height}
        show_json(size | {"moves": moves, "modules": found.rows})
    else:
        show(found.title)
        _show_table(found.shown)
        show("On a board, # is filled; it fires at X (filled) and at o (empty).")
        if rules.walls:
            show("Right of the | are the walls, which the network sees as filled.")
        for note in found.notes:
            show(note)
    if plot:
        from tetris_ne.report.plots import save_figure

        save_figure(found.plot(), plot)


def _drawn(example: "Example") -> str:
    rows = []
    for cells in example.filled + 2 * example.firing:
        row = "".join(_CELLS[cell] for cell in cells)
        rows.append(f"{row[: example.width]}|{row[example.width :]}".removesuffix("|"))
    return "\n".join(rows)


def _show_table(findings: "list[Finding]") -> None:
    from rich import box
    from rich.table import Table

    from tetris_ne.network.module import BOARD_NAMES

    table = Table("#", "filter", "module", "fires on", box=box.HORIZONTALS, show_lines=True)
    table.add_column("weight", justify="right")
    table.add_column("decides", justify="right")
    for each in findings:
        module = each.module
        rows = module.taps.split("/")
        if module.shape == "column":
            rows = [f"{rows[0][:10]} upper", f"{rows[0][10:]} lower"]
        verdict = f"{each.verdict} ({each.closeness})" if each.closeness else each.verdict
        words = [verdict, f"{module.shape} on {BOARD_NAMES[module.input]}", *module.options()]
        table.add_row(
            str(each.index),
            "\n".join(" ".join(row) if module.shape == "square" else row for row in rows),
            "\n".join(words),
            _drawn(each.example) if each.example else "",
            f"{module.weight:+.3f}",
            f"{each.decides:.1%}",
            style="dim" if each.idle else None,
        )
    console().print(table)
