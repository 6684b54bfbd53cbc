"""`inspect`."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli.game_options import GameOptions, takes_game
from tetris_ne.cli.output import show, show_json
from tetris_ne.display.terminal import console
from tetris_ne.errors import whole_number

if TYPE_CHECKING:
    from tetris_ne.report.inspection import Example, Finding

_CELLS = ".#oX"  # empty, filled, and the same where it fires


@takes_game
def inspect(
    network: options.Network,
    game: GameOptions,
    top: Annotated[int, Option(metavar="N", help="Modules to show, the most decisive first.")] = 12,
    moves: Annotated[int, Option(metavar="N", help="Moves of real play to study.")] = 3000,
    seed: options.Seed = defaults.SEED,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the modules.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print every module as JSON.")] = False,
) -> None:
    """Show what a network has learned.

    The game is 20 high with standard pieces, unless an option says otherwise.
    """
    from tetris_ne.engine.workers.pool import Pool
    from tetris_ne.evaluation.players import player_of_network
    from tetris_ne.game.streams import checked_seed
    from tetris_ne.network.network import load_network
    from tetris_ne.report.inspection import inspect_network, most_decisive
    from tetris_ne.report.pictures import figure_format

    loaded = load_network(network)
    rules = game.rules([player_of_network(network, loaded)])
    top = whole_number("top", top, 1, 10_000)
    counts = whole_number("moves", moves, 100, 20_000), checked_seed(seed)
    if plot:
        figure_format(plot)
    with Pool(1) as pool:
        findings = pool.here(partial(inspect_network, loaded.genes, rules, *counts))
    shown = most_decisive(findings, top)
    share = f"the {len(shown)} most decisive of " if len(shown) < len(findings) else ""
    title = f"{network}: {share}{len(findings)} modules, over {moves:,} moves at {rules}"
    if as_json:
        show_json({"height": rules.height, "moves": moves, "modules": list(map(_keys, findings))})
    else:
        show(title)
        _show_table(shown)
        _show_totals(findings)
    if plot:
        from tetris_ne.report.module_figure import plot_modules
        from tetris_ne.report.plots import save_figure

        save_figure(plot_modules(shown, title), plot)


def _keys(finding: "Finding") -> dict[str, Any]:
    own = {name: value for name, value in vars(finding).items() if name != "example"}
    return asdict(finding.module) | own | {"module": str(finding.module)}


def _drawn(example: "Example") -> str:
    return "\n".join("".join(_CELLS[c] for c in row) for row in example.filled + 2 * example.firing)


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


def _show_totals(findings: "list[Finding]") -> None:
    from tetris_ne.report.known_features import KNOWN

    active = [each for each in findings if not each.idle]
    exact = sum(each.exact for each in active)
    known = sum(bool(each.feature) for each in active)
    show("A module decides a move if the move would be different without it.")
    show("On a board, # is filled; it fires at X (filled) and at o (empty).")
    show(
        f"In all, {exact} equal a known feature up to scale, "
        f"{known - exact} are close to one (|r| ≥ {KNOWN}), "
        f"{len(active) - known} are new, and {len(findings) - len(active)} do nothing."
    )
