"""The functions that do what the commands do, and how their results look in a notebook."""

import json
from xml.etree import ElementTree

import nbformat
import pandas as pd
import pytest
from common import BRIEF, ROOT
from nbclient import NotebookClient

import tetris_ne


def cells_of(shown):
    root = ElementTree.fromstring(f"<div>{shown._repr_html_()}</div>")
    return [["".join(cell.itertext()) for cell in row] for row in root.iter("tr")]


def test_the_example_runs_in_a_real_kernel(tmp_path):
    notebook = nbformat.read(ROOT / "examples/study.ipynb", as_version=4)
    messages = []

    class Client(NotebookClient):
        def process_message(self, message, *arguments):
            messages.append(message)
            return super().process_message(message, *arguments)

    Client(notebook, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()

    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    study, figure, runs, history, modules, players = (cell.outputs[-1].data for cell in cells)
    assert "Holm" in study["text/html"] and "image/png" in figure
    assert "core_seconds" in runs["text/html"] and "validated" in history["text/html"]
    assert "<svg" in modules["text/html"] and "is holes" in modules["text/html"]
    assert "significantly better than" in players["text/html"]
    streams = [each["content"] for each in messages if each["msg_type"] == "stream"]
    # The progress bar goes where a notebook does not mark it red.
    assert {each["name"] for each in streams if " runs, " in each["text"]} == {"stdout"}


@pytest.mark.early
def test_the_example_of_own_ideas_runs_at_a_small_size(tmp_path):
    from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

    notebook = nbformat.read(ROOT / "examples/own-ideas.ipynb", as_version=4)
    sizes, *parts = (cell for cell in notebook.cells if cell.cell_type == "code")
    sizes.source = "SEEDS, GENERATIONS, BOARDS, GAMES, UPDATES = 1, 1, 1024, 10, 1"
    assert all(len(part.source.splitlines()) <= 40 for part in parts)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    study, players, _ = (part.outputs[-1].data["text/html"] for part in parts)
    assert study.count("five_by_five") == 2 and "failed" not in study
    assert "hidden layer" in players
    assert "validated" in EventAccumulator(str(tmp_path / "logs/mine")).Reload().Tags()["tensors"]


def test_compare_and_inspect_give_what_the_commands_print(cli):
    words = "seed", "dt10", "--height", 5, "--games", 50, "--json"
    printed = json.loads(cli("compare", *words).out)
    found = tetris_ne.compare(["seed", "dt10"], height=5, games=50)
    assert [vars(pair) for pair in found.differences] == printed["differences"]
    assert [row["mean"] for row in found.rows] == [each["mean"] for each in printed["players"]]

    printed = json.loads(cli("inspect", "seed", "--height", 6, "--moves", 200, "--json").out)
    assert tetris_ne.inspect("seed", height=6, moves=200).modules == printed["modules"]


def test_a_history_is_rows_for_pandas_and_a_plot_is_a_figure(capsys):
    run = tetris_ne.train(BRIEF)
    assert not capsys.readouterr().err  # no progress outside a notebook, unless asked for
    saved = pd.read_csv(run.folder / "history.csv").drop(columns="arrivals")
    for each in (run, tetris_ne.load_run(run.folder)):
        rows = pd.DataFrame(each.history).drop(columns="arrivals")
        pd.testing.assert_frame_equal(rows, saved, check_dtype=False)
    figure = tetris_ne.plot(run)
    assert list(figure.axes[0].lines[0].get_ydata()[1:]) == list(saved["validated"])
    with pytest.raises(tetris_ne.InputError, match="not the folder of a run"):
        tetris_ne.load_run("nowhere")

    tetris_ne.resume(run.folder, generations=3, progress=True)
    assert "generation 3 of 3: 6 modules" in capsys.readouterr().err


def test_results_networks_and_modules_are_tables():
    seed = tetris_ne.load_network("seed")
    holes = ["+−", "square on s″, sum ≥ 1, loop down over 0", "-4.000"]
    assert cells_of(seed)[5] == ["4", *holes]
    assert cells_of(seed.modules[4])[1] == holes
    assert len(cells_of(tetris_ne.load_network("best-10x10"))) == 1 + 12
    result = tetris_ne.evaluate(seed, height=5, games=20)
    assert cells_of(result)[1][:2] == ["20", f"{result.mean:.1f}"]
    assert cells_of(tetris_ne.Estimate(2e4, (1e4, 3e4), 5))[1] == ["20,000", "10,000 to 30,000"]
