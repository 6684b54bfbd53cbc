import gc
import logging
import os
import signal
import sys
import zlib
from importlib.metadata import version
from importlib.util import find_spec
from types import SimpleNamespace

import pytest
from filelock import FileLock
from numba.core.dispatcher import Dispatcher

import tetris_ne
from tetris_ne.cli import app
from tetris_ne.games.tetris.evaluation import estimate
from tetris_ne.games.tetris.evaluation.trials import ROUND
from tetris_ne.support import jit
from tetris_ne.support.pool import worker_count
from tetris_ne.training.progress import ProgressPicture

# With TensorFlow and Numba loaded, each full collection takes a good part of a second.
gc.set_threshold(50_000, 20, 100)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since many tests wait for other processes. Each may take 2 GB."""
    return min(worker_count(None) + 1, 8)


def pytest_configure(config):
    """XLA keeps what it compiles between runs, as Numba does, for one processor and version."""
    if hasattr(config, "cache") and find_spec("tensorflow"):
        machine = repr((jit.processor(), version("tensorflow")))
        folder = config.cache.mkdir(f"xla-{zlib.crc32(machine.encode())}")
        os.environ["TF_XLA_FLAGS"] = f'--tf_xla_persistent_cache_directory="{folder}"'


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests share a worker, and so its fixtures, unless they name another group."""
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.module.__name__))
    items.sort(key=_turn)


def _turn(item):
    turns = {"first": -2, "early": -1, "last": 1}
    return sum(turn for marker, turn in turns.items() if item.get_closest_marker(marker))


@pytest.fixture(scope="session", autouse=True)
def _each_kernel_compiles_once(tmp_path_factory):
    """One worker compiles a kernel, and the others wait and load it."""
    locks = tmp_path_factory.getbasetemp().parent
    compile_or_load = Dispatcher.compile

    def in_turn(kernel, signature):
        name = f"{kernel.py_func.__module__}.{kernel.py_func.__name__}"
        if not name.startswith("tetris_ne"):
            return compile_or_load(kernel, signature)
        with FileLock(locks / f"{name}.lock"):
            return compile_or_load(kernel, signature)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Dispatcher, "compile", in_turn)
        yield


@pytest.fixture(scope="session")
def _compiled_simulator():
    """The commands that tests start as processes take no turns, so it must be ready for them."""
    tetris_ne.evaluate("seed", height=4, games=1)


@pytest.fixture(autouse=True)
def _after_the_simulator_compiles(request):
    if request.node.get_closest_marker("first") is None:
        request.getfixturevalue("_compiled_simulator")


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _no_waiting_for_the_disk(monkeypatch):
    """Only a power cut could tell. The commands that tests start as processes still wait."""
    monkeypatch.setattr(os, "fsync", lambda _: None)


@pytest.fixture(autouse=True)
def _plots_only_where_asked(request, monkeypatch):
    """Drawing progress.png takes longer than a tiny run does."""
    if "plots" not in request.keywords:
        monkeypatch.setattr(ProgressPicture, "_draw", lambda *_: None)


@pytest.fixture(autouse=True)
def _estimates_by_work(monkeypatch):
    """An estimate's second is a million moves, so it plays the same on a slow machine as on any."""
    moves = []
    play = estimate._play

    def counted(player, rules, ensemble, rounds, on_moves):
        moves.append(rounds * ROUND * ensemble.games.size * rules.moves_per_piece)
        return play(player, rules, ensemble, rounds, on_moves)

    monkeypatch.setattr(estimate, "_play", counted)
    monkeypatch.setattr(estimate, "time", SimpleNamespace(monotonic=lambda: sum(moves) / 1e6))


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs a command in this process, which saves loading the kernel each time."""

    def call(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "argv", ["tetris-ne", *map(str, arguments)])
            patch.setattr(os, "_exit", sys.exit)
            patch.setattr(signal, "signal", lambda *_: None)
            patch.setattr(logging.getLogger("tetris_ne"), "handlers", [])
            patch.setattr(logging.getLogger("tetris_ne"), "propagate", True)
            with pytest.raises(SystemExit) as ending:
                app.main()
        out, err = capsys.readouterr()
        return SimpleNamespace(code=ending.value.code, out=out, err=err)

    return call
