"""`inspect`."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from tetris_ne.cli import options
from tetris_ne.cli.output import console, show, show_json
from tetris_ne.errors import whole_number

if TYPE_CHECKING:
    from tetris_ne.report.inspection import Finding

_KNOWN = 0.9  # a correlation from which a module counts as a known feature


def inspect(
    network: options.Network,
    height: options.Height = 20,
    pieces: options.Pieces = "standard",
    moves: Annotated[int, Option(metavar="N", help="Moves of real play to study.")] = 3000,
    seed: options.Seed = 0,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the modules.")] = None,
    as_json: options.Json = False,
) -> None:
    """Show each module, how often it decides a move, and what it resembles."""
    from tetris_ne.engine.pool import Pool
    from tetris_ne.game.rules import Rules
    from tetris_ne.game.streams import checked_seed
    from tetris_ne.network.network import load_network
    from tetris_ne.report.inspection import inspect_network
    from tetris_ne.report.pictures import figure_format

    loaded, rules = load_network(network), Rules.of(height, pieces)
    counts = whole_number("moves", moves, 100, 20_000), checked_seed(seed)
    if plot:
        figure_format(plot)
    with Pool(1) as pool:
        findings = pool.here(partial(inspect_network, loaded, rules, *counts))
    title = f"{network}: {len(findings)} modules, over {moves:,} moves at height {height}"
    if as_json:
        modules = [
            asdict(each.module) | vars(each) | {"module": str(each.module)} for each in findings
        ]
        show_json({"height": height, "moves": moves, "modules": modules})
    else:
        show(title)
        _show_table(findings)
    if plot:
        from tetris_ne.report.module_figure import plot_modules

        plot_modules(findings, title, plot)


def _show_table(findings: "list[Finding]") -> None:
    from rich import box
    from rich.table import Table

    from tetris_ne.network.module import BOARD_NAMES

    table = Table("#", "filter", "module", box=box.HORIZONTALS, show_lines=True, pad_edge=False)
    table.add_column("weight", justify="right")
    table.add_column("decides", justify="right")
    table.add_column("closest feature")
    for each in findings:
        module = each.module
        rows = module.taps.split("/")
        if module.shape == "column":
            rows = [f"{rows[0][:10]} upper", f"{rows[0][10:]} lower"]
        drawn = "\n".join(" ".join(row) if module.shape == "square" else row for row in rows)
        words = f"{module.shape} on {BOARD_NAMES[module.input]}\n{', '.join(module.options())}"
        table.add_row(
            str(each.index),
            drawn,
            words + (f"\nIDLE: {each.idle}" if each.idle else ""),
            f"{module.weight:+.3f}",
            f"{each.decides:.1%}",
            f"{each.feature}\nr = {each.correlation:+.2f}" if each.feature else "-",
            style="dim" if each.idle else None,
        )
    console().print(table)
    active = [each for each in findings if not each.idle]
    known = sum(abs(each.correlation or 0) >= _KNOWN for each in active)
    show("A module decides a move if the move would be different without it.")
    show(
        f"{known} follow a Dellacherie-Thiery feature (|r| ≥ {_KNOWN}), {len(active) - known} "
        f"measure something else, and {len(findings) - len(active)} do nothing."
    )
