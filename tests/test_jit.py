import re
import subprocess

import numba
import pytest
from support import ROOT

from tetris_ne import jit

pytestmark = pytest.mark.last


def test_unlike_processors_and_numba_versions_never_share_a_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    folders = {jit._cache_folder.__wrapped__(tmp_path)}
    for owner, name in ((numba.config, "CPU_FEATURES"), (numba, "__version__")):
        monkeypatch.setattr(owner, name, "other")
        folders.add(jit._cache_folder.__wrapped__(tmp_path))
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
    parts_of_others = {"resample.resample", "samegame_kernel.deduction"}
    assert kernels - reached <= parts_of_others


def test_compile_with_nowhere_to_write_says_so(cli, monkeypatch):
    monkeypatch.setattr(jit, "_cache_folder", lambda _: None)
    result = cli("compile")
    assert result.code == 2 and "NUMBA_CACHE_DIR" in result.err
