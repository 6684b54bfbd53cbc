"""`compile`."""

import contextlib
import subprocess
import sys
import tempfile
from concurrent.futures import Future, wait
from functools import partial
from pathlib import Path

from tetris_ne.cli import options
from tetris_ne.errors import TetrisError
from tetris_ne.support.terminal import show

_COMMAND = ("-m", "tetris_ne")
_TINY_RUN = ("train", "--workers=1", "--set=search.generations=1", "--set=fitness.height=4")
_ENVIRONMENT = """
import gymnasium
games = gymnasium.make_vec("tetris_ne.env:TetrisNE-v0", 2, afterstates=True)
games.reset(seed=0)
games.step([0, 0])
"""
_SINGLE_MOVES_OF_2048 = """
import numpy as np
from tetris_ne.games.twenty48.kernel.slides import make_moves
from tetris_ne.games.twenty48.rules import Baseline, Rules, new_games
from tetris_ne.games.twenty48.replay import replay
next(replay(Baseline.GREEDY, Rules(), seed=0))
make_moves(new_games(np.zeros(1, np.uint64), stop=1), np.zeros(1, np.int64))
"""
# No search has a kernel, and `cem` starts a second sooner than `cma`.
_FILES = {
    "sudoku.txt": "1...\n....\n....\n....\n",
    "board.txt": "1122\n1122\n",
    "judged.yaml": """
network: {modules: 8}
search: {method: cem}
fitness: {kind: judged, boards: 1024, horizon: 2, new_modules: 1, search_generations: 1}
validation: {budget: 20000}
""",
    "2048.yaml": """
game: "2048"
search: {method: cem, generations: 1}
fitness: {games: 8, boards: 1024, new_modules: 2, search_generations: 1}
validation: {games: 8}
""",
    "critic.yaml": """
network: {modules: 8}
search:
  method: critic
  population: 4
  hold: [input, shape, taps, bias, padding, midpoint, loop, flip]
fitness: {games: 1}
""",
}
# A kernel is compiled by its first use, so each job is a tiny use of some, as arguments of Python.
_SIMULATOR = (*_COMMAND, "evaluate", "seed", "--height=4", "--games=1")
_APART_FROM_THE_SIMULATOR = (
    ("-c", _ENVIRONMENT),
    (*_COMMAND, "train", "2048.yaml", "--workers=1", "--out=2048"),
    ("-c", _SINGLE_MOVES_OF_2048),
    (*_COMMAND, "solve", "--width=4", "--height=4"),
    (*_COMMAND, "puzzle", "sudoku", "sudoku.txt", "--method=memetic"),
    (*_COMMAND, "puzzle", "sudoku", "sudoku.txt", "--method=pm"),
    (*_COMMAND, "puzzle", "samegame", "board.txt", "--method=ea"),
    (
        *_COMMAND,
        "puzzle",
        "samegame",
        "board.txt",
        "--method=rollouts",
        "--seconds=0.1",
        "--deduct",
    ),
)
# These wait for it, or each would compile it too.
_WITH_THE_SIMULATOR = (
    (*_COMMAND, *_TINY_RUN, "judged.yaml", "--out=judged"),
    (*_COMMAND, *_TINY_RUN, "critic.yaml", "--out=critic"),
    (*_COMMAND, "inspect", "seed", "--height=4", "--moves=100"),
    (*_COMMAND, "compare", "seed", "dt10", "--height=4", "--lookahead=1", "--games=2"),
    (*_COMMAND, "watch", "seed", "--taps=12", "--max-pieces=1"),
)


def compile_kernels(workers: options.Workers = None) -> None:
    """Compile every kernel for this machine, so that no later command waits for one."""
    from tetris_ne.support.jit import cache_root
    from tetris_ne.support.pool import Pool
    from tetris_ne.support.terminal import ProgressBar

    if cache_root() is None:
        raise TetrisError("no folder for the kernels can be written: set NUMBA_CACHE_DIR to one")
    with (
        tempfile.TemporaryDirectory(prefix="tetris-ne-") as folder,
        Pool(workers) as pool,
        ProgressBar("jobs", 1 + len(_APART_FROM_THE_SIMULATOR) + len(_WITH_THE_SIMULATOR)) as bar,
    ):
        for name, text in _FILES.items():
            (Path(folder) / name).write_text(text)
        bar.tell("Compiling the kernels that are missing, in up to two minutes of one core.")
        simulator = pool.submit(partial(_run, _SIMULATOR, folder))
        jobs = [pool.submit(partial(_run, job, folder)) for job in _APART_FROM_THE_SIMULATOR]
        try:
            pool.results([simulator])
            jobs += [pool.submit(partial(_run, job, folder)) for job in _WITH_THE_SIMULATOR]
            pool.results([simulator, *jobs], lambda share: bar.update(share * (1 + len(jobs))))
        finally:
            _stop([simulator, *jobs])
    show(f"The kernels are in {cache_root()}")


def _run(arguments: tuple[str, ...], folder: str, _: object) -> None:
    """Run a job in a process of its own, since one process compiles one function at a time."""
    ended = subprocess.run(
        [sys.executable, *arguments], cwd=folder, capture_output=True, text=True, errors="replace"
    )
    if ended.returncode:
        cause = ended.stderr.strip().rpartition("\n")[2] or f"exit code {ended.returncode}"
        raise TetrisError(f"a kernel could not be compiled: {cause}")


def _stop(jobs: list[Future[None]]) -> None:
    """End the jobs that are left, with their processes."""
    import psutil

    left = [job for job in jobs if not job.cancel()]
    while wait(left, timeout=0.05).not_done:
        for child in psutil.Process().children():
            with contextlib.suppress(psutil.NoSuchProcess):
                child.kill()
