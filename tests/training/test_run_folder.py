"""A run's folder through kills, full disks and edits."""

import json
import resource
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from common import (
    JUDGED,
    TINY,
    StoppedError,
    assert_same_run,
    generations_done,
    run,
    start,
    stop_after,
    wait_until,
    write_config,
)

import tetris_ne
from tetris_ne import InputError
from tetris_ne.support import writing as atomic
from tetris_ne.support.package import code_digest
from tetris_ne.training import state as state_file

STAGED = TINY | {
    "stages": [
        {"search": {"generations": 3}},
        {"repeat": 2, "search": {"generations": 2, "method": "cem"}},
    ]
}


@pytest.mark.parametrize(
    ("config", "old", "new", "cause"),
    [
        (TINY, "seed: 1", "seed: 2", "seed was 1"),
        (TINY, "height: 5", "height: 6", "fitness.height was 5"),
        (TINY, "prune: 0", "prune: 1", "network.prune was 0"),
        (TINY, "generations: 6", "generations: 2", "less than the 4"),
        (STAGED, "height: 5", "height: 6", "fitness.height above the stages was 5"),
        (STAGED, "generations: 3", "generations: 4", "search.generations of stage 1 was 3"),
    ],
)
def test_an_edit_that_comes_too_late_is_refused(config, old, new, cause):
    with pytest.raises(StoppedError):
        tetris_ne.train(config, out="run", on_generation=stop_after(4))
    Path("run/config.yaml").write_text(Path("run/config.yaml").read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=cause):
        tetris_ne.resume("run")


@pytest.mark.plots
def test_files_that_a_viewer_holds_open_do_not_stop_a_run(tmp_path, monkeypatch, caplog):
    tetris_ne.train(TINY, out="whole")
    held, real_open, real_replace = {"history.csv", "progress.png"}, Path.open, Path.replace

    def refuse(path, real):
        if path.name in held:
            raise PermissionError(13, "in use by another process")
        return real()

    monkeypatch.setattr(atomic, "_RETRY_SECONDS", (0,))
    monkeypatch.setattr(Path, "open", lambda p, *a, **k: refuse(p, lambda: real_open(p, *a, **k)))
    monkeypatch.setattr(Path, "replace", lambda p, to: refuse(to, lambda: real_replace(p, to)))
    tetris_ne.train(TINY, out="run", on_generation=lambda row: row.generation == 3 and held.clear())
    assert "history.csv: in use by another process; training goes on" in caplog.text
    assert_same_run(tmp_path / "whole", tmp_path / "run")


def test_each_start_of_a_run_records_its_code_and_libraries(tmp_path):
    tetris_ne.train(TINY, out="run")
    tetris_ne.resume("run", generations=7)
    lines = (tmp_path / "run/versions.jsonl").read_text().splitlines()
    found = [(v["from_generation"], v["numpy"], v["code"]) for v in map(json.loads, lines)]
    assert found == [(1, np.__version__, code_digest()), (7, np.__version__, code_digest())]


WIDE = TINY | {
    "network": {"start": "random", "modules": 10},
    "search": {"population": 12, "generations": 16, "diagonal": False},
}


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
