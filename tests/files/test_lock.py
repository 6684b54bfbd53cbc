import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import TINY, assert_same_run, generations_done, write_config

import tetris_ne
from tetris_ne import InputError
from tetris_ne.files import lock

# The command without flock, which suspends itself after its third generation.
SUSPENDED = """
import os
from signal import SIGSTOP as STOP
from tetris_ne.method.report.progress_picture import ProgressPicture
from tetris_ne.cli.app import main
from tetris_ne.files import lock
lock._has_flock = lambda folder: False
ProgressPicture.generation = lambda _, row: row.generation == 3 and os.kill(os.getpid(), STOP)
main()
"""


@pytest.fixture(autouse=True)
def _short_leases(monkeypatch):
    monkeypatch.setattr(lock, "_BEAT_SECONDS", 0.05)


def taken(has_flock):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, os.strerror(errno.ENOSYS))

    holder = lock.FolderLock(Path())
    with pytest.MonkeyPatch.context() as patch:
        if not has_flock:
            patch.setattr("fcntl.flock", unsupported)
        holder.acquire()
    return holder


@pytest.mark.parametrize("first_has_flock", [True, False])
@pytest.mark.parametrize("second_has_flock", [True, False])
def test_holders_of_either_kind_see_each_other(first_has_flock, second_has_flock):
    first = taken(first_has_flock)
    with pytest.raises(InputError, match="in use"):
        taken(second_has_flock)
    first.check()
    first.release()
    taken(second_has_flock).release()
    assert not Path(".lock.lease").exists()


@pytest.mark.parametrize("has_flock", [True, False])
def test_the_lease_of_a_dead_process_expires(has_flock):
    Path(".lock.lease").write_text("left by another node")
    holder = taken(has_flock)
    holder.check()
    holder.release()


def test_flock_tells_at_once_that_a_holder_on_this_machine_is_dead(monkeypatch):
    holder = taken(has_flock=True)
    lease = Path(".lock.lease").read_bytes()
    holder.release()
    Path(".lock.lease").write_bytes(lease)
    monkeypatch.setattr(lock.time, "sleep", pytest.fail)
    taken(has_flock=True).release()


def test_a_suspended_run_that_lost_its_lease_stops_and_writes_nothing(tmp_path):
    config = write_config(tmp_path, TINY | {"search": {"population": 12, "generations": 8}})
    tetris_ne.train(config, out="whole")
    words = [sys.executable, "-c", SUSPENDED, "train", config, "--out", "run"]
    process = subprocess.Popen(words, stderr=subprocess.PIPE, text=True)
    try:
        os.waitpid(process.pid, os.WUNTRACED)
        assert generations_done(tmp_path / "run") == 3
        tetris_ne.resume("run")
        successor = lock.FolderLock(tmp_path / "run")
        successor.acquire()
        before = {path: path.read_bytes() for path in (tmp_path / "run").glob("[!.]*")}
        process.send_signal(signal.SIGCONT)
        _, errors = process.communicate(timeout=60)
    finally:
        process.kill()
    assert process.returncode == 2 and "taken over by another process" in errors
    assert before == {path: path.read_bytes() for path in (tmp_path / "run").glob("[!.]*")}
    successor.check()
    successor.release()
    assert_same_run(tmp_path / "whole", tmp_path / "run")
