"""Times MDP-Tetris's `play_games` program, in slices between our own measurements."""

import os
import re
import select
import signal
import subprocess
import time
from pathlib import Path

from tetris_ne.game.baselines import BASELINES

PIECES_PER_LINE = 2.5


class Peer:
    """It reports only whole games, so its speed is known once one has ended."""

    def __init__(self, binary: Path, height: int, scratch: Path) -> None:
        weights = [w / 100 for w in BASELINES["dellacherie"].weights[:6]]
        numbered = [f"{number} {weight}" for number, weight in enumerate(weights, start=1)]
        # No reward, the worst value for a lost game, and six features by number.
        (scratch / "player").write_text("\n".join(["0", "-1", "6", *numbered, ""]))
        binary = binary.resolve()
        data = [p / "data" for p in binary.parents if (p / "data" / "pieces4.dat").exists()]
        arguments = [binary, scratch / "player", 100_000, 10, height, scratch / "statistics"]
        self._process = subprocess.Popen(
            list(map(str, arguments)), stdout=subprocess.PIPE, cwd=data[0] if data else None
        )
        self._process.send_signal(signal.SIGSTOP)
        self._seconds = self._counted_seconds = self.lines = 0

    def run(self, seconds: float) -> None:
        start, output = time.perf_counter(), self._process.stdout
        self._process.send_signal(signal.SIGCONT)
        while (left := start + seconds - time.perf_counter()) > 0:
            if select.select([output], [], [], left)[0]:
                scores = os.read(output.fileno(), 65536)
                if not scores:
                    raise SystemExit("the peer stopped; can it find its pieces4.dat?")
                self.lines += sum(map(int, re.sub(rb"#.*", b"", scores).split()))
                self._counted_seconds = self._seconds + time.perf_counter() - start
        self._process.send_signal(signal.SIGSTOP)
        self._seconds += time.perf_counter() - start

    @property
    def speed(self) -> float:
        return self.lines * PIECES_PER_LINE / self._counted_seconds

    def close(self) -> None:
        self._process.kill()
