import re
import subprocess
import sys

import numba
import psutil
import pytest
from common import ROOT, start, wait_until

from tetris_ne.support import jit

pytestmark = pytest.mark.last


def test_unlike_processors_and_numba_versions_never_share_a_cache(monkeypatch, tmp_path):
    folders = {jit._digest.__wrapped__(tmp_path)}
    for owner, name in ((numba.config, "CPU_FEATURES"), (numba, "__version__")):
        monkeypatch.setattr(owner, name, "other")
        folders.add(jit._digest.__wrapped__(tmp_path))
    assert len(folders) == 3


def test_compile_reaches_every_kernel(cli, monkeypatch):
    monkeypatch.setenv("NUMBA_DEBUG_CACHE", "1")  # which names each file that is saved or loaded
    run = subprocess.run
    outputs = []

    def recording(*arguments, **keywords):
        ended = run(*arguments, **keywords)
        outputs.append(ended.stdout)
        return ended

    monkeypatch.setattr(subprocess, "run", recording)
    result = cli("compile")
    assert result.code == 0, result.err
    assert str(jit.cache_root()) in result.out

    reached = set(re.findall(r"data (?:loaded from|saved to) .*/(\w+\.\w+)-", "".join(outputs)))
    kernels = {
        f"{file.stem}.{name}"
        for file in (ROOT / "tetris_ne").rglob("*.py")
        for name in re.findall(r"^@(?:allocating_)?kernel\ndef (\w+)", file.read_text(), re.M)
    }
    assert "play.play" in kernels
    parts_of_others = {"splitting.resample", "samegame.deduction"}
    assert kernels - reached <= parts_of_others


def test_compile_with_nowhere_to_write_says_so(cli, monkeypatch):
    monkeypatch.setattr(jit, "_is_writable", lambda _: False)
    result = cli("compile")
    assert result.code == 2 and "NUMBA_CACHE_DIR" in result.err


def test_compile_ends_its_processes_when_it_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    command = start("compile")
    wait_until(psutil.Process(command.pid).children)
    children = psutil.Process(command.pid).children()
    command.terminate()
    assert command.wait() == 143
    assert not any(child.is_running() for child in children)
    assert not list(tmp_path.rglob("play.play*"))  # which takes many seconds to compile


def test_kernels_in_a_cache_that_cannot_be_written_are_used(tmp_path, monkeypatch):
    """As in an image that another user built, or on a disk that is mounted read-only."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    program = """
import sys, tempfile
def refuse(*_, **__):
    raise PermissionError
if sys.argv[1:]:
    tempfile.TemporaryFile = refuse
from tetris_ne.method import rivals
import numpy as np
one = np.ones((1, 1))
chosen = np.zeros((1, 1), int)
rivals.draw_rivals(one, np.arange(2), chosen=chosen, chances=one, draws=one, usual_gap=1)
print(sum(rivals._write_rivals.stats.cache_hits.values()))
"""
    runs = [[sys.executable, "-c", program, *more] for more in ([], ["read-only"])]
    assert [subprocess.check_output(words).strip() for words in runs] == [b"0", b"1"]
