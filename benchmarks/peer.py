"""Times MDP-Tetris's `play_games` program, in slices between our own measurements."""

import os
import re
import select
import signal
import subprocess
import time
from pathlib import Path

from tetris_ne.games.tetris.rules.baselines import BASELINES
from tetris_ne.games.tetris.rules.pieces import WIDTH
from tetris_ne.games.tetris.rules.rules import Rules

FEATURES = 6
GAMES = 100_000  # more than it will ever finish
READ_BYTES = 65536


def write_player(path):
    """Write Dellacherie's weights in the peer's format."""
    weights = BASELINES["dellacherie"].weights[:FEATURES]
    numbered = [f"{number} {weight / 100}" for number, weight in enumerate(weights, start=1)]
    # No reward, the worst value for a lost game, and the features by number.
    path.write_text("\n".join(["0", "-1", str(FEATURES), *numbered, ""]))


def data_folder(binary):
    """Return the folder above the program that holds its pieces, if there is one."""
    for parent in binary.parents:
        if (parent / "data" / "pieces4.dat").exists():
            return parent / "data"
    return None


class Peer:
    """It reports only whole games, so its speed is known once one has ended."""

    def __init__(self, binary: Path, height: int, scratch: Path) -> None:
        write_player(scratch / "player")
        binary = binary.resolve()
        arguments = [binary, scratch / "player", GAMES, WIDTH, height, scratch / "statistics"]
        self._process = subprocess.Popen(
            list(map(str, arguments)), stdout=subprocess.PIPE, cwd=data_folder(binary)
        )
        self._process.send_signal(signal.SIGSTOP)
        self._seconds = 0.0
        self._counted_seconds = 0.0
        self.lines = 0

    def run(self, seconds: float) -> None:
        start = time.perf_counter()
        output = self._process.stdout
        self._process.send_signal(signal.SIGCONT)
        while (left := start + seconds - time.perf_counter()) > 0:
            if select.select([output], [], [], left)[0]:
                scores = os.read(output.fileno(), READ_BYTES)
                if not scores:
                    raise SystemExit("the peer stopped; can it find its pieces4.dat?")
                self.lines += sum(map(int, re.sub(rb"#.*", b"", scores).split()))
                self._counted_seconds = self._seconds + time.perf_counter() - start
        self._process.send_signal(signal.SIGSTOP)
        self._seconds += time.perf_counter() - start

    @property
    def speed(self) -> float:
        return self.lines * Rules().pieces_per_line / self._counted_seconds

    def close(self) -> None:
        self._process.kill()
