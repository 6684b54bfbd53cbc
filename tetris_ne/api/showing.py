"""`plot` and `export`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tetris_ne.api.studying import Study
from tetris_ne.errors import InputError
from tetris_ne.files.strict_json import is_list_like
from tetris_ne.files.text import user_path
from tetris_ne.network.network import Network, Source, load_network
from tetris_ne.report.pictures import figure_format
from tetris_ne.studies.folders import read_records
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
    from tetris_ne.report.run_plot import plot_runs

    if out is not None:
        figure_format(user_path(out))
    listed: list[Any] = []
    for each in runs:
        listed += each if is_list_like(each) else [each]
    if not listed:
        raise InputError("plot needs some runs")
    folders = [each.folder if isinstance(each, Run | Study) else user_path(each) for each in listed]
    figure = plot_runs(read_records(folders))
    if out is not None:
        save_figure(figure, user_path(out))
    return figure


def export(network: Source | Network, file: Source) -> Path:
    """Write a network as a model for other programs, and return its path.

    Args:
        network: A shipped name, a file, a run folder or a `Network`.
        file: A `.keras`, `.tflite` or `.onnx` file. Any other name gives a SavedModel folder.

    Example:
        >>> export("seed", "seed.keras").name
        'seed.keras'
    """
    genes = load_network(network).genes
    path = user_path(file)
    from tetris_ne.network.export import export_model  # loads TensorFlow

    export_model(genes, path)
    return path
