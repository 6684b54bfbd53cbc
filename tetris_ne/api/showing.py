"""`plot`, `page` and `export`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tetris_ne import defaults
from tetris_ne.api.signatures import listing_the_rules
from tetris_ne.api.studying import Study
from tetris_ne.errors import InputError
from tetris_ne.evaluation.players import player_of_network, shared_rules
from tetris_ne.game import GAME, game_of
from tetris_ne.games.tetris.web.page import in_their_games, named_networks, write_page
from tetris_ne.networks.network import (
    Network,
    Source,
    genes_in,
    genome_of,
    load_network,
    network_for,
)
from tetris_ne.studies.folders import read_records
from tetris_ne.support.documents import is_list_like
from tetris_ne.support.text import user_path
from tetris_ne.support.writing import figure_format
from tetris_ne.training.runs import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Plotted = Source | Run | Study


def plot(*runs: Plotted | Sequence[Plotted], out: Source | None = None) -> "Figure":
    """Return a Matplotlib figure of the progress of some runs.

    Args:
        *runs: Runs, sets of seeds or studies, or their folders: one by one, or as a list.
        out: A PNG, PDF or SVG file to save it in.

    Example:
        >>> tiny = {"search": {"generations": 2}, "fitness": {"height": 4, "budget": 50}}
        >>> figure = plot(train(tiny), out="progress.pdf")
    """
    from tetris_ne.report.plots import save_figure  # Matplotlib takes a second to load
    from tetris_ne.training.run_plot import plot_runs

    if out is not None:
        figure_format(user_path(out))
    listed = _one_by_one(runs)
    if not listed:
        raise InputError("plot needs some runs")
    folders = [each.folder if isinstance(each, Run | Study) else user_path(each) for each in listed]
    figure = plot_runs(read_records(folders))
    if out is not None:
        save_figure(figure, user_path(out))
    return figure


@listing_the_rules
def page(
    *networks: Source | Network | Sequence[Source | Network],
    out: Source = defaults.PAGE,
    as_trained: bool = False,
    **rules: Any,
) -> Path:
    """Write a web page to watch, ask and play against, and return its path.

    Args:
        *networks: Shipped names, files, run folders or `Network`s: one by one, or as a list.
        out: The HTML file.
        as_trained: Insist that all were validated on one game.
        **rules: Changes to the first network's game.

    Example:
        >>> page("seed", out="seed.html", height=6, hold=True).name
        'seed.html'
    """
    named = named_networks(_one_by_one(networks))
    return write_page(in_their_games(named, rules, as_trained), out)


def export(network: Source | Network, file: Source, *, game: str | int | None = None) -> Path:
    """Write a network as a model for other programs, and return its path.

    Args:
        network: A shipped name, a file, a run folder or a `Network`.
        file: A `.keras`, `.tflite` or `.onnx` file. Any other name gives a SavedModel folder.
        game: "2048", for genes of that game which do not say so.

    Example:
        >>> export("seed", "seed.keras").name
        'seed.keras'
    """
    loaded = load_network(network)
    rules = shared_rules([player_of_network(str(network), loaded)], {GAME: game})
    loaded = network_for(loaded, rules)
    genome = genome_of(loaded, game_of(rules))
    genes = genes_in(genome, loaded)
    if len(genome.weights(genes)) > 1:
        raise InputError(
            f"{network} has other weights for each stretch of lines, and a model sees only the "
            "boards. In Python, to_keras() gives that of the first stretch"
        )
    path = user_path(file)
    from tetris_ne.networks.export import export_model  # loads TensorFlow

    export_model(genes, genome, path)
    return path


def _one_by_one(arguments: Sequence[Any]) -> list[Any]:
    """Return some arguments, with the items of a list in its place."""
    listed: list[Any] = []
    for each in arguments:
        listed += each if is_list_like(each) else [each]
    return listed
