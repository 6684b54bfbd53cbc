"""`compare`."""

import itertools
from typing import Annotated

from typer import Argument

from tetris_ne.cli import options
from tetris_ne.cli.output import console, interval, lines, show, show_json
from tetris_ne.files.text import printable

_LEVEL = 0.05


def compare(
    networks: Annotated[list[str], Argument(metavar="NETWORK...", help="Networks or baselines.")],
    games: options.Games = 300,
    height: options.Height = 10,
    pieces: options.Pieces = "standard",
    seed: options.Seed = 0,
    max_pieces: options.MaxPieces = None,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Play several players on the same games, and say which differences are real."""
    from rich.table import Table

    from tetris_ne.cli.match_view import play_with_progress
    from tetris_ne.engine.pool import open_pool
    from tetris_ne.game.rules import Rules
    from tetris_ne.report.results import new_match, summarise
    from tetris_ne.report.statistics import holm, paired_p_value

    rules = Rules.of(height, pieces)
    matches = {
        name: new_match(name, games, rules, seed, max_pieces, "compiled") for name in networks
    }
    with open_pool(workers) as pool:
        for name, match in matches.items():
            play_with_progress(match, pool, f"games of {printable(name)}")
    results = {name: result for name in matches if (result := summarise(matches[name]))}
    ranked = sorted(results, key=lambda name: -results[name].mean)
    pairs = list(itertools.combinations(ranked, 2))
    tests = holm([paired_p_value(matches[a].lines, matches[b].lines) for a, b in pairs])
    p_values = dict(zip(pairs, tests, strict=True))
    if as_json:
        differences = [
            {"better": a, "worse": b, "p": p, "real": p < _LEVEL} for (a, b), p in p_values.items()
        ]
        players = [{"name": name} | vars(results[name]) for name in ranked]
        show_json({"players": players, "differences": differences})
        return
    table = Table("player", box=None, pad_edge=False)
    for heading in ("mean", "95% interval", "median"):
        table.add_column(heading, justify="right")
    table.add_column("really better than")
    for name in ranked:
        result = results[name]
        beaten = [b for (a, b), p in p_values.items() if a == name and p < _LEVEL]
        figures = lines(result.mean), interval(result.ci95), lines(result.median)
        table.add_row(printable(name), *figures, printable(", ".join(beaten) or "-"))
    show(f"{games:,} games each at height {height}, {pieces.lower()} pieces, seed {seed}")
    console().print(table)
    for a, b in (pair for pair in pairs if p_values[pair] >= _LEVEL):
        show(f"{a} and {b}: the difference could be chance.")
    show("Real means p < 0.05 in paired t-tests, with Holm's correction for testing every pair.")
    if any(result.truncated for result in results.values()):
        show("Some games stopped at --max-pieces, so those means are lower bounds.")
