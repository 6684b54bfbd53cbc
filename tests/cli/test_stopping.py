"""Signals, and machines with nowhere to write."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest
from common import ROOT, TINY, start, wait_until, write_config

import tetris_ne

ENDLESS = {"fitness": {"height": 20, "games": 50}}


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
