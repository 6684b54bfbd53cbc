"""What several test files need."""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import tetris_ne
from tetris_ne.defaults import BACKENDS
from tetris_ne.evaluation.statistics import residuals_of_parts
from tetris_ne.evaluation.trials import Score
from tetris_ne.games.tetris.evaluation.trials import TetrisTrial
from tetris_ne.puzzles.sudoku_files import read_grids
from tetris_ne.support.pool import unwatched
from tetris_ne.training.config_file import load_config
from tetris_ne.training.preparing import stage_plan

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests" / "fixtures"
REFERENCE = ROOT.parent / "shared" / "reference"
COMMAND = [sys.executable, "-m", "tetris_ne"]
TINY = {
    "search": {"population": 12, "generations": 6},
    "fitness": {"height": 5, "budget": 300},
    "validation": {"budget": 2000, "every": 4},
}
# For the many runs of a study.
BRIEF = {
    "search": {"population": 12, "generations": 2},
    "fitness": {"height": 5, "budget": 200},
    "validation": {"budget": 1000, "every": 1},
}
JUDGED = {
    "network": {"modules": 9},
    "search": {"population": 12, "generations": 2, "sigma": 0.15, "whiten": True},
    "fitness": {
        "kind": "judged",
        "height": 5,
        "boards": 1024,
        "horizon": 6,  # a new critic warms up for eight of these
        "new_modules": 2,
        "search_generations": 4,
    },
    "validation": {"budget": 20_000},
}
TINY_2048 = {
    "game": 2048,
    "network": {"modules": 12},
    "search": {"population": 12, "generations": 3},
    "fitness": {"games": 200, "boards": 2048, "new_modules": 2, "search_generations": 2},
    "validation": {"games": 50, "every": 2},
}

needs_reference = pytest.mark.skipif(not REFERENCE.is_dir(), reason="no ../shared/reference")
# These share a worker, since each worker would load TensorFlow and compile its graphs anew.
uses_tensorflow = pytest.mark.xdist_group("tensorflow")
EACH_BACKEND = [
    pytest.param(name, marks=uses_tensorflow if name == "tensorflow" else ()) for name in BACKENDS
]


def reference(name):
    return [json.loads(line) for line in (REFERENCE / name).read_text().splitlines()]


def lively_genes(rng, modules):
    """Random modules with biases at which they sometimes fire, half of them square."""
    genes = rng.random((modules, 32))
    genes[:, 1] **= 0.6
    genes[:, 22] = rng.uniform(0.43, 0.53, modules)
    return genes


def rough_board(rng, tallest=20):
    """Nearly full rows beside a well, so that pieces clear several lines, with holes and spikes."""
    well, rows = rng.integers(10), []
    for _ in range(rng.integers(tallest + 1)):
        holes = rng.integers(1024) if rng.random() < 0.3 else 0
        rows.append(int(1023 & ~(1 << well) & ~holes) or 1)
    for y in range(max(len(rows) - rng.integers(4), 0), len(rows)):
        rows[y] = rows[y] & int(rng.integers(1024)) or 2
    return rows


def run(*arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=240, **options
    )


def start(*arguments):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **pipes)


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def generations_done(folder):
    history = folder / "history.csv"
    return history.read_text().count("\n") - 1 if history.exists() else 0


def write_config(folder, config):
    path = folder / "tiny.yaml"
    path.write_text(json.dumps(config))
    return path


def assert_same_run(first, second):
    assert (first / "history.csv").read_text() == (second / "history.csv").read_text()
    for name in ("latest.json", "best.json"):
        genes = [json.loads((folder / name).read_text())["genes"] for folder in (first, second)]
        np.testing.assert_array_equal(*genes)


class StoppedError(Exception):
    pass


def stop_after(generation):
    def callback(row):
        if row.generation == generation:
            raise StoppedError

    return callback


def parse_grids(text):
    return list(read_grids(text.split("\n")))


def plan_of(config="evolve", **settings):
    return stage_plan(load_config(config, settings), 0)


def read_history(folder):
    return tetris_ne.load_run(folder).history


def scripted(monkeypatch, means):
    """Make the trials of a run give these means, in turn."""
    scores = (Score(mean, (0, 9999), games=1, pieces=1) for mean in means)
    real = TetrisTrial.score

    def score(trial, genes, seed, pool, on_progress):
        is_the_critics = on_progress is unwatched
        return real(trial, genes, seed, pool, on_progress) if is_the_critics else next(scores)

    monkeypatch.setattr(TetrisTrial, "score", score)


def score_of_games(scores):
    residuals = residuals_of_parts(np.asarray(scores), np.ones(len(scores)))
    return Score(np.mean(scores), (0, 1), len(scores), 1, residuals)


def with_stretches(network, later_lines, seed=0):
    """A network's modules with terms for clears, and other weights in each stretch, from a file."""
    rng = np.random.default_rng(seed)
    path = Path(f"stretches-{seed}.json")
    network.save(path)
    stretches = [
        {
            "from_line": lines,
            "weights": (network.weights * rng.uniform(0.7, 1, len(network.weights))).tolist(),
            "clears": rng.uniform(-3, 3, 4).tolist(),
        }
        for lines in later_lines
    ]
    keys = {"format": 2, "clears": [-2, -1, 0, 4], "stretches": stretches}
    path.write_text(json.dumps(json.loads(path.read_text()) | keys))
    return tetris_ne.load_network(path)
