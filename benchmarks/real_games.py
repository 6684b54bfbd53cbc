"""How soon the bot replies to a front end, and how it does in real games of netris."""

import argparse
import json
import os
import select
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from front_end import FrontEnd

BOT = [sys.executable, "-m", "tetris_ne", "bot"]
PIECES_BETWEEN_GARBAGE = 25
NETRIS_TICK = 0.01


def reply_times(network, pieces):
    """Time each `suggest` through the pipes, in a game with garbage. The first one counts too."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([*BOT, network], **pipes) as bot:

        def send(message):
            print(json.dumps(message), file=bot.stdin, flush=True)
            has_reply = message["type"] in ("rules", "suggest")
            return [json.loads(bot.stdout.readline())] if has_reply else []

        bot.stdout.readline()
        send({"type": "rules"})
        game = FrontEnd(send)
        seconds = []
        for piece in range(pieces):
            if piece % PIECES_BETWEEN_GARBAGE == 0:
                send({"type": "stop"})
                game.add_garbage(4 if piece else 22)  # a tall stack takes longest
                game.start()
            start = time.perf_counter()
            moves = game.suggest()
            seconds.append(time.perf_counter() - start)
            game.play(moves[0])
        send({"type": "quit"})
    median, usual, longest = 1000 * np.percentile(seconds, [50, 99, 100])
    print(f"{pieces:,} replies: median {median:.1f} ms, 99% {usual:.1f} ms, most {longest:.1f} ms")


def netris_game(network, seed, pieces):
    """Play until the bot has placed so many pieces, or has lost."""
    program = shutil.which("netris") or "/usr/games/netris"
    screen, terminal = os.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    with tempfile.TemporaryDirectory() as folder:
        heard, ended = Path(folder, "heard"), Path(folder, "ended")
        heard.touch()
        robot = f"tee {heard} | {shlex.join([*BOT, network, '--protocol', 'netris'])}; >{ended}"
        words = [program, "-i", str(NETRIS_TICK), "-s", str(seed), "-r", robot]
        with subprocess.Popen(words, env=os.environ | {"TERM": "xterm"}, **streams) as game:
            placed = 0
            while placed < pieces and not ended.exists():
                deadline = time.monotonic() + 0.5
                while select.select([screen], [], [], max(deadline - time.monotonic(), 0))[0]:
                    os.read(screen, 65536)
                placed = heard.read_text().count("NewPiece") - 1
            outcome = "and lost" if ended.exists() else "and is still playing"
            game.kill()
    print(f"netris, seed {seed}: placed {placed:,} pieces, {outcome}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", nargs="?", default="best-10x20")
    parser.add_argument("--pieces", type=int, default=3000)
    parser.add_argument("--seeds", type=int, default=5, help="games of netris")
    options = parser.parse_args()
    reply_times(options.network, options.pieces)
    for seed in range(1, options.seeds + 1):
        netris_game(options.network, seed, options.pieces)


if __name__ == "__main__":
    main()
