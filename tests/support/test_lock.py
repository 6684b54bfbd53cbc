import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from common import TINY, assert_same_run, generations_done, write_config

import tetris_ne
from tetris_ne import InputError
from tetris_ne.support import writing

# The command with a short lease, which suspends itself after its third generation.
SUSPENDED = """
import os
from signal import SIGSTOP as STOP
from tetris_ne.training.progress import ProgressPicture
from tetris_ne.cli.app import main
from tetris_ne.support import writing
writing._LEASE_SECONDS = 2.0
ProgressPicture.generation = lambda _, row: row.generation == 3 and os.kill(os.getpid(), STOP)
main()
"""


@pytest.fixture(autouse=True)
def _short_leases(monkeypatch):
    monkeypatch.setattr(writing, "_LEASE_SECONDS", 2.0)


def test_a_folder_has_one_writer_at_a_time():
    first = writing.FolderLock(Path())
    with first:
        with pytest.raises(InputError, match="in use"), writing.FolderLock(Path()):
            pass
        first.check()
    with writing.FolderLock(Path()):
        pass
    assert not list(Path().iterdir())


def test_a_suspended_run_that_lost_its_lease_stops_and_writes_nothing(tmp_path):
    config = write_config(tmp_path, TINY | {"search": {"population": 12, "generations": 8}})
    tetris_ne.train(config, out="whole")
    words = [sys.executable, "-c", SUSPENDED, "train", config, "--out", "run"]
    process = subprocess.Popen(words, stderr=subprocess.PIPE, text=True)
    try:
        os.waitpid(process.pid, os.WUNTRACED)
        assert generations_done(tmp_path / "run") == 3
        tetris_ne.resume("run")
        successor = writing.FolderLock(tmp_path / "run")
        with successor:
            before = {path: path.read_bytes() for path in (tmp_path / "run").glob("[!.]*")}
            process.send_signal(signal.SIGCONT)
            _, errors = process.communicate(timeout=60)
            successor.check()
    finally:
        process.kill()
    assert process.returncode == 2 and "taken over by another process" in errors
    assert before == {path: path.read_bytes() for path in (tmp_path / "run").glob("[!.]*")}
    assert_same_run(tmp_path / "whole", tmp_path / "run")
