"""What is spent outside the kernel: start-up, a generation's overhead, and peak memory."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import tetris_ne
from tetris_ne.games.tetris.kernel import backend as compiled


def command(words):
    """Seconds and peak megabytes."""
    start = time.perf_counter()
    quiet = subprocess.DEVNULL
    arguments = [sys.executable, "-m", "tetris_ne", *words.split()]
    process = subprocess.Popen(arguments, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {words}")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def seconds_until_learning():
    start = time.perf_counter()
    words = [sys.executable, "-m", "tetris_ne", "train"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if line.startswith("generation 1 of"))
        process.kill()
    return time.perf_counter() - start


def share_outside_kernel():
    """Of generations 2 to 21 of `quick` on one worker."""
    inside = [0.0]
    marks = []
    play = compiled.play

    def timed_play(*arguments, **keywords):
        start = time.perf_counter()
        played = play(*arguments, **keywords)
        inside[0] += time.perf_counter() - start
        return played

    compiled.play = timed_play
    tetris_ne.train(
        "quick",
        settings={"search.generations": 21},
        workers=1,
        on_generation=lambda _: marks.append((time.perf_counter(), inside[0])),
    )
    return 1 - (marks[-1][1] - marks[0][1]) / (marks[-1][0] - marks[0][0])


def main():
    small = "train quick --set fitness.budget=200 --set fitness.height=6"
    jobs = [
        "evaluate seed --height 6 --games 1000",
        "evaluate seed --height 6 --games 10000",
        # Both last long enough for the forecast of the time, which takes memory once.
        "evaluate best-10x20 --games 1 --max-pieces 2000000",
        "evaluate best-10x20 --games 1 --max-pieces 6000000",
        f"{small} --set network.modules=64 --set search.generations=20",
        f"{small} --set network.modules=64 --set search.generations=200",
        f"{small} --set network.modules=256 --set search.generations=20",
        f"{small} --set network.modules=64 --set search.generations=20 --set search.hold=[]",
    ]
    os.environ["NUMBA_CACHE_DIR"] = str(Path("cache").absolute())
    print(f"{command('evaluate seed --games 1 --height 6')[0]:7.1f} s   a first evaluate")
    os.environ["NUMBA_CACHE_DIR"] += "-2"
    print(f"{seconds_until_learning():7.1f} s   until a first train has its first modules")
    for words in ("--help", "evaluate seed --games 1 --height 6"):
        print(f"{sorted(command(words)[0] for _ in range(5))[2]:7.2f} s   {words}")
    for words in jobs:
        print(f"{command(words)[1]:7.0f} MB  {words}", flush=True)
    print(f"{share_outside_kernel():7.1%}     of a generation of quick is outside the kernel")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main()
