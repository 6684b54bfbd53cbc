"""A real scheduler and workers, all on 127.0.0.1."""

import json
import logging
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
from functools import partial
from types import SimpleNamespace

import pytest
from common import (
    BRIEF,
    JUDGED,
    ROOT,
    TINY,
    assert_same_run,
    generations_done,
    start,
    wait_until,
    write_config,
)

import tetris_ne
from tetris_ne.support import cluster as cluster_module

pytestmark = pytest.mark.early
pytest.importorskip("distributed")
SCHEDULER = """
import asyncio, distributed
async def main():
    # The HTTP server is bound even without a dashboard, so it is pinned to loopback too.
    async with distributed.Scheduler(host="127.0.0.1", port=0, dashboard=False,
            dashboard_address="127.0.0.1:0", scheduler_file="scheduler.json") as scheduler:
        await scheduler.finished()
asyncio.run(main())
"""
WORKER = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
DASK_SETTINGS = {
    # By default, Dask tries to reach a dead worker for 30 seconds.
    "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "5s",
    # Idle workers would spend the other tests' time on watching themselves.
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "500ms",
    "DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__INTERVAL": "10s",
}


@pytest.fixture
def bare_cluster(tmp_path):
    """A scheduler with no workers yet."""

    def launch(*arguments, **more_variables):
        options = {"stderr": subprocess.DEVNULL, "env": os.environ | DASK_SETTINGS | more_variables}
        processes.append(subprocess.Popen([sys.executable, *arguments], **options))
        return processes[-1]

    processes = []
    file = tmp_path / "scheduler.json"
    try:
        scheduler = launch("-c", SCHEDULER)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        worker = ["-m", "distributed.cli.dask_worker", address, *WORKER]
        worker += ["--dashboard-address", "127.0.0.1:0"]
        # A test may put a package of its own there, which only the workers see.
        add_worker = partial(launch, *worker, PYTHONPATH=str(tmp_path / "site"))
        yield SimpleNamespace(address=address, scheduler=scheduler, add_worker=add_worker)
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture
def cluster(bare_cluster):
    workers = [bare_cluster.add_worker(), bare_cluster.add_worker()]
    return SimpleNamespace(workers=workers, **vars(bare_cluster))


def study_through_a_killed_command_and_a_dead_worker(cluster, tmp_path):
    """This shares the cluster of another test, since workers take seconds to start."""
    config = write_config(tmp_path, BRIEF | {"search": {"population": 12, "generations": 24}})
    words = ["study", config, "--vary", "search.method=cem,de", "--seeds", 1, "--games", 20]
    words += ["--out", "study", "--scheduler", cluster.address]
    runs = [tmp_path / f"study/search.method={method}/seed-1" for method in ("cem", "de")]
    for generations in (2, 10):
        process = start(*words)
        try:
            wait_until(lambda done=generations: min(map(generations_done, runs)) >= done)
            if generations == 2:
                process.kill()
            else:
                cluster.workers[0].kill()
            _, errors = process.communicate(timeout=90)
        finally:
            process.kill()
    assert process.returncode == 0, errors
    starts = [line for run in runs for line in (run / "versions.jsonl").read_text().splitlines()]
    firsts = sorted(json.loads(line)["from_generation"] for line in starts)
    assert firsts[:2] == [1, 1] and firsts[2] > 1  # stopped, and never begun anew
    cluster.add_worker()
    for run, method in zip(runs, ("cem", "de"), strict=True):
        assert_same_run(run, tetris_ne.train(config, settings={"search.method": method}).folder)


def test_a_cluster_gives_local_results_through_deaths(cluster, tmp_path):
    games = {"height": 6, "games": 300}
    local = tetris_ne.evaluate("seed", **games)  # first, so that the workers need not compile
    remote = tetris_ne.evaluate("seed", scheduler=tmp_path / "scheduler.json", **games)
    assert remote.lines == local.lines

    for out, scheduler in (("here", None), ("there", cluster.address)):
        tetris_ne.train(JUDGED, out=out, scheduler=scheduler, settings={"fitness.horizon": 4})
    assert_same_run(tmp_path / "here", tmp_path / "there")

    study_through_a_killed_command_and_a_dead_worker(cluster, tmp_path)

    stages = [{"search": {"method": m, "generations": 6}} for m in ("de", "ga", "cem", "cma")]
    config = write_config(tmp_path, TINY | {"stages": stages})
    tetris_ne.train(config, out="local")
    process = start("train", config, "--out", "remote", "--scheduler", cluster.address)
    try:
        wait_until(lambda: generations_done(tmp_path / "remote") >= 3)
        cluster.workers[1].kill()
        wait_until(lambda: generations_done(tmp_path / "remote") >= 19)
        cluster.scheduler.kill()
        _, errors = process.communicate(timeout=90)
    finally:
        process.kill()
    assert process.returncode == 2
    assert "Traceback" not in errors, errors
    assert cluster.address in errors and "tetris-ne resume" in errors
    tetris_ne.resume("remote")
    assert_same_run(tmp_path / "local", tmp_path / "remote")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("raise ImportError('absent')", "no tetris-ne"),
        ("__version__ = '0.0'", "tetris-ne 0.0"),
        (None, "other code"),
    ],
)
def test_a_worker_that_cannot_play_is_named(source, cause, tmp_path, bare_cluster):
    (tmp_path / "site").mkdir()
    if source:
        (tmp_path / "site" / "tetris_ne.py").write_text(source)
    else:  # the same version, with one number changed
        copy = tmp_path / "site" / "tetris_ne"
        shutil.copytree(ROOT / "tetris_ne", copy, ignore=shutil.ignore_patterns("__pyc*"))
        file = copy / "games/tetris/evaluation/trials.py"
        file.write_text(file.read_text().replace("ROUND = 3", "ROUND = 4"))
    bare_cluster.add_worker()
    with pytest.raises(
        tetris_ne.TetrisError, match=rf"the worker tcp://127\.0\.0\.1:\d+ has {cause}"
    ):
        tetris_ne.evaluate("seed", height=4, scheduler=bare_cluster.address)


def test_a_stale_file_and_frozen_workers_are_outlived_and_loggers_are_left_as_they_were(
    cluster, monkeypatch, caplog, tmp_path
):
    for name, seconds in (("CONNECT", 1), ("FROZEN", 4), ("ANSWER", 1)):
        monkeypatch.setattr(cluster_module, f"_{name}_SECONDS", seconds)
    caplog.set_level(logging.DEBUG, "asyncio")
    caplog.set_level(logging.WARNING, "tornado")
    games = {"height": 6, "games": 300}
    local = tetris_ne.evaluate("seed", **games)
    with cluster_module.ClusterPool(cluster.address, 1) as pool:
        wait_until(lambda: pool.cores == 2)
    cluster.workers[0].send_signal(signal.SIGSTOP)

    file = tmp_path / "requeued.json"
    with socket.socket() as deaf:  # bound, so that the port is ours, but not listening
        deaf.bind(("127.0.0.1", 0))
        file.write_text(json.dumps({"address": f"tcp://127.0.0.1:{deaf.getsockname()[1]}"}))
        threading.Timer(0.5, file.write_text, [json.dumps({"address": cluster.address})]).start()
        remote = tetris_ne.evaluate("seed", scheduler=file, **games)

    assert remote.lines == local.lines
    assert "has been silent for 4 seconds" in caplog.text
    assert logging.getLogger("asyncio").level == logging.DEBUG
    assert logging.getLogger("tornado").level == logging.WARNING
    assert logging.getLogger("distributed").level < logging.CRITICAL
