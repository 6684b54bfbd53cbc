"""Real processes, killed and starved."""

import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from support import (
    JUDGED,
    ROOT,
    TINY,
    assert_same_run,
    generations_done,
    run,
    start,
    wait_until,
    write_config,
)

import tetris_ne
from tetris_ne.method.training import state as state_file

WIDE = TINY | {
    "network": {"start": "random", "modules": 10},
    "search": {"population": 12, "generations": 16, "diagonal": False},
}
ENDLESS = {"fitness": {"height": 20, "games": 50}}
# Each child kills itself at a chosen sync, that is, in the middle of a save.
KILL_AT_SYNCS = """
import itertools, os, sys
import cma, numba, tetris_ne  # once for all children
for fatal in map(int, sys.argv[1:]):
    if not os.fork():
        calls, sync = itertools.count(1), os.fsync
        os.fsync = lambda file: os.kill(os.getpid(), 9) if next(calls) == fatal else sync(file)
        tetris_ne.resume("killed")
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.wait()[1]), flush=True)
"""


def test_kill_9_at_any_moment_changes_nothing(tmp_path):
    judged = {name: JUDGED[name] for name in ("search", "fitness")}
    stages = [judged | {"search": judged["search"] | {"generations": 5}}, {}]
    config, killed = write_config(tmp_path, WIDE | {"stages": stages}), tmp_path / "killed"
    tetris_ne.train(config, out="whole")
    process = start("train", config, "--out", killed)
    wait_until(lambda: generations_done(killed) >= 3)
    process.kill()
    process.communicate()
    syncs = ["12", "13", "14", "15"]  # the row, the state, its folder and the file after it
    codes = subprocess.check_output([sys.executable, "-c", KILL_AT_SYNCS, *syncs], text=True)
    assert codes.split() == ["-9"] * len(syncs)
    killed.rename("moved")
    tetris_ne.resume("moved")
    assert_same_run(tmp_path / "whole", tmp_path / "moved")


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_stops_a_very_long_game_and_frees_the_run(number, code, tmp_path, cli):
    process = start("train", write_config(tmp_path, ENDLESS), "--out", "run")
    try:
        wait_until((tmp_path / "run" / "latest.json").exists)
        second = cli("resume", "run")
        assert second.code == 2 and "in use" in second.err
        time.sleep(2)
        process.send_signal(number)
        _, errors = process.communicate(timeout=30)
    finally:
        process.kill()
    assert process.returncode == code
    assert "tetris-ne resume run" in errors and "Traceback" not in errors


def test_ctrl_c_gives_the_games_played_so_far():
    process = start("evaluate", "seed", "--height", 10, "--games", 5_000_000, "--json")
    try:
        assert any("estimate" in line and "--max-pieces" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=30)[0])
    finally:
        process.kill()
    assert process.returncode == 130
    assert result["lines"][:5] == tetris_ne.evaluate("seed", height=10, games=5).lines


@pytest.mark.parametrize("damage", ["cut", "flip", "empty"])
def test_a_damaged_state_falls_back(damage, tmp_path, cli):
    tetris_ne.train(TINY, out="whole")
    tetris_ne.train(TINY, out="run", settings={"search.generations": 4})
    path = tmp_path / "run" / "state.npz"
    data = bytearray(path.read_bytes())
    data[data.index(b"centre.npy") + 500] ^= 1
    path.write_bytes({"cut": data[:999], "flip": data, "empty": b""}[damage])
    result = cli("resume", "run", "--generations", 6)
    assert result.code == 0 and "falling back to generation 4" in result.err
    assert_same_run(tmp_path / "whole", tmp_path / "run")


def test_a_full_disk_leaves_the_last_good_state(tmp_path):
    tetris_ne.train(WIDE, out="whole", settings={"search.generations": 4})
    tetris_ne.train(WIDE, out="run", settings={"search.generations": 2})

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    result = run("resume", "run", "--generations", 4, preexec_fn=limit_files)
    assert result.returncode == 2 and "cannot write run/state.npz" in result.stderr
    assert "Traceback" not in result.stderr
    tetris_ne.resume("run")
    assert_same_run(tmp_path / "whole", tmp_path / "run")


def test_a_read_only_install_and_folder_with_no_home(tmp_path):
    unprivileged = []
    if os.geteuid() == 0:  # root ignores permissions unless it gives up that right
        if not shutil.which("setpriv"):
            pytest.skip("needs setpriv to drop root's rights")
        unprivileged = ["setpriv", "--bounding-set=-dac_override"]
    site = tmp_path / "site"
    shutil.copytree(ROOT / "tetris_ne", site / "tetris_ne", ignore=shutil.ignore_patterns("__pyc*"))
    tetris_ne.train(TINY, out=site / "run")
    (tmp_path / "board.txt").write_text("11\n22\n")
    for path in [site, *site.rglob("*")]:
        path.chmod(0o555)

    def call(*arguments):
        command = [*unprivileged, sys.executable, "-m", "tetris_ne", *arguments]
        environment = {"HOME": str(site / "none"), "PATH": os.environ["PATH"]}
        return subprocess.run(command, cwd=site, env=environment, capture_output=True, text=True)

    # This puzzle has the smallest kernel, and all kernels are cached alike.
    works = call("puzzle", "samegame", tmp_path / "board.txt", "--plot", tmp_path / "runs.png")
    # A slow machine has time to report progress.
    (message,) = works.stderr.replace("1/1 runs\n", "").splitlines()
    assert works.returncode == 0 and "done on every run" in message
    refused = call("resume", "run", "--generations", "9")
    assert refused.returncode == 2 and "cannot write run" in refused.stderr


def test_train_never_overwrites(tmp_path, cli):
    config = write_config(tmp_path, TINY)
    tetris_ne.train(config, out="run")
    before = (tmp_path / "run" / "state.npz").read_bytes()
    for out, cause in (("run", "already holds a run"), (".", "not empty"), (config, "is a file")):
        result = cli("train", config, "--out", out)
        assert result.code == 2 and cause in result.err
    assert "already finished" in cli("resume", "run").out
    assert cli("resume", "run", "--generations", 2).code == 2
    assert (tmp_path / "run" / "state.npz").read_bytes() == before


def test_a_run_outlives_its_start_file(tmp_path):
    tetris_ne.load_network("seed").save("start.json")
    tetris_ne.train(TINY, out="run", settings={"network.start": "start.json"})
    (tmp_path / "start.json").unlink()
    assert tetris_ne.resume("run", generations=7).generations == 7


def test_other_versions_and_edited_settings(tmp_path, cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(state_file.LIBRARIES, "cma", "3.0")
        tetris_ne.train(TINY, out="older")
        patch.setattr(state_file, "FORMAT", 3)
        tetris_ne.train(TINY, out="newer")
    older, newer = cli("resume", "older", "--generations", 7), cli("resume", "newer")
    assert older.code == 0 and "cma 3.0" in older.err and "bit for bit" in older.err
    assert newer.code == 2 and "state.npz: format 3 is newer" in newer.err
    config = tmp_path / "older" / "config.yaml"
    config.write_text(config.read_text().replace("population: 12", "population: 13"))
    assert "search.population was 12" in cli("resume", "older").err


def test_a_pickle_is_never_loaded(tmp_path, cli):
    np.save("genes.npy", np.array([{}] * 32, object))
    result = cli("evaluate", "genes.npy")
    assert result.code == 2 and "object" in result.err
